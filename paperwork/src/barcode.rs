//! Vector barcodes whose bars fall on the dots of a 203 dpi printer.

use barcoders::sym::code39::Code39;
use barcoders::sym::code128::Code128;
use rxing::pdf417::encoder::PDF417;

use crate::page::{Area, Mark, Page};
use crate::report::Error;

const DOT: f32 = 72.0 / 203.0;
const QUIET_MODULES: usize = 10;
const DOTS_PER_MODULE: [u8; 2] = [3, 2];

/// Rows of modules, `true` for black.
pub(crate) struct Barcode {
    data: String,
    rows: Vec<Vec<bool>>,
}

impl Barcode {
    pub(crate) fn code39(data: &str) -> Result<Self, Error> {
        let modules = Code39::new(data).map_err(|_| refused(data))?.encode();
        // The encoder's wide bars are two modules; at this size the standard wants more, so three.
        let runs = modules
            .chunk_by(|a, b| a == b)
            .flat_map(|run| std::iter::repeat_n(run[0] == 1, if run.len() > 1 { 3 } else { 1 }));
        Ok(Self { data: data.to_owned(), rows: vec![runs.collect()] })
    }

    /// Code 128 with a leading FNC1.
    pub(crate) fn ucc128(data: &str) -> Result<Self, Error> {
        const SET_B: char = '\u{181}';
        const SET_C: char = '\u{106}';
        const FNC1: char = '\u{179}';
        // The encoder would take some letters beyond ASCII for commands.
        if !data.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err(refused(data));
        }
        let is_digit_pairs = data.len().is_multiple_of(2) && data.bytes().all(|byte| byte.is_ascii_digit());
        let modules = Code128::new(format!("{}{FNC1}{data}", if is_digit_pairs { SET_C } else { SET_B }))
            .map_err(|_| refused(data))?
            .encode();
        Ok(Self { data: data.to_owned(), rows: vec![modules.into_iter().map(|module| module == 1).collect()] })
    }

    pub(crate) fn pdf417(data: &str) -> Result<Self, Error> {
        const ERROR_CORRECTION_LEVEL: u32 = 4;
        const COLUMNS: u32 = 14;
        let mut encoder = PDF417::new();
        encoder.setDimensions(COLUMNS, 6, 90, 3);
        if !data.is_ascii() {
            encoder.setEncoding(Some(rxing::common::CharacterSet::UTF8));
        }
        encoder.generateBarcodeLogic(data, ERROR_CORRECTION_LEVEL).map_err(|_| refused(data))?;
        let matrix = encoder.getBarcodeMatrix().as_ref().ok_or_else(|| refused(data))?.getScaledMatrix(1, 1);
        // The encoder lists its rows from the bottom.
        Ok(Self {
            data: data.to_owned(),
            rows: matrix.iter().rev().map(|row| row.iter().map(|&module| module == 1).collect()).collect(),
        })
    }

    /// The least height at which a stacked code's rows are three modules high.
    pub(crate) fn stacked_height(&self) -> f32 {
        self.rows.len() as f32 * 3.0 * f32::from(DOTS_PER_MODULE[0]) * DOT + DOT
    }

    /// Centres it in `area`, which nothing else may touch, as that holds the quiet zones too.
    pub(crate) fn draw(&self, page: &mut Page, area: Area) -> Result<(), Error> {
        let modules = self.rows.first().map_or(0, Vec::len);
        let mut widths = DOTS_PER_MODULE.into_iter().map(|dots| f32::from(dots) * DOT);
        let module = widths
            .find(|module| (modules + 2 * QUIET_MODULES) as f32 * module <= area.width)
            .ok_or_else(|| refused(&self.data))?;
        let on_a_dot = |length: f32| (length / DOT).floor() * DOT;
        let (left, height) = (
            on_a_dot(area.x + (area.width - modules as f32 * module) / 2.0),
            on_a_dot(area.height / self.rows.len() as f32),
        );
        for (index, row) in self.rows.iter().enumerate() {
            let (mut position, y) = (0, on_a_dot(area.y) + index as f32 * height);
            for run in row.chunk_by(|a, b| a == b) {
                let bar = Area { x: left + position as f32 * module, y, width: run.len() as f32 * module, height };
                // A hair narrower, so that no rasteriser rounds a bar into the next dot.
                page.marks.extend(
                    run[0].then(|| Mark::Black(Area { x: bar.x + DOT / 20.0, width: bar.width - DOT / 10.0, ..bar })),
                );
                position += run.len();
            }
        }
        Ok(())
    }
}

fn refused(data: &str) -> Error {
    Error::Barcode(data.chars().take(40).collect())
}
