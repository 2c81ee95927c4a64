//! Encodes barcodes, and aligns their bars with a printer's dots. A module is a barcode's narrowest bar or space.

use std::sync::Arc;

use anyd::Segment;
use anyd::codes::pdf417::{EcLevel, Pdf417Encoder};
use anyd::output::Encoding;
use anyd::traits::Encode;
use barcoders::sym::code39::Code39;
use barcoders::sym::code128::Code128;

use crate::options::Resolution;
use crate::page::{Area, Bars, Bitmap, Mark, Page};
use crate::report::Error;

pub(crate) const MILLIMETRE: f32 = 72.0 / 25.4;
const QUIET_MODULES: usize = 10;
const NARROWEST_MODULE: f32 = 0.245 * MILLIMETRE;
const USUAL_MODULE: f32 = 0.38 * MILLIMETRE;
const WIDEST_MODULE: f32 = 0.64 * MILLIMETRE;

// The Code 128 encoder treats these characters as commands.
const SET_B: char = '\u{181}';
const SET_C: char = '\u{106}';
const FNC1: char = '\u{179}';

pub(crate) struct Barcode {
    data: String,
    modules: Arc<Bitmap>,
}

impl Barcode {
    fn new(data: &str, rows: Vec<Vec<bool>>) -> Self {
        Self { data: data.to_owned(), modules: Arc::new(Bitmap(rows)) }
    }

    /// Builds a barcode that has only narrow and wide bars. The encoder may make a wide bar two modules wide. The
    /// standards require more at this size, so wide bars and spaces become three modules.
    fn of_two_widths(data: &str, modules: &[u8]) -> Self {
        let runs = modules
            .chunk_by(|a, b| a == b)
            .flat_map(|run| std::iter::repeat_n(run[0] == 1, if run.len() > 1 { 3 } else { 1 }));
        Self::new(data, vec![runs.collect()])
    }

    /// `commands` is the data with the encoder's commands in it.
    fn code128(data: &str, commands: &str) -> Result<Self, Error> {
        if data.is_empty() || !data.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic()) {
            return Err(barcode_error(data));
        }
        let modules = Code128::new(commands).map_err(|_| barcode_error(data))?.encode();
        Ok(Self::new(data, vec![modules.into_iter().map(|module| module == 1).collect()]))
    }

    pub(crate) fn code39(data: &str) -> Result<Self, Error> {
        Ok(Self::of_two_widths(data, &Code39::new(data).map_err(|_| barcode_error(data))?.encode()))
    }

    #[cfg(feature = "label")]
    pub(crate) fn code128_b(data: &str) -> Result<Self, Error> {
        Self::code128(data, &format!("{SET_B}{data}"))
    }

    /// Subset C encodes pairs of digits. If the number of digits is odd, the last digit is encoded in subset B.
    #[cfg(feature = "label")]
    pub(crate) fn code128_c(data: &str) -> Result<Self, Error> {
        if !is_digits(data) {
            return Err(barcode_error(data));
        }
        match data.split_at(data.len() / 2 * 2) {
            (pairs, "") => Self::code128(data, &format!("{SET_C}{pairs}")),
            (pairs, last) => Self::code128(data, &format!("{SET_C}{pairs}{SET_B}{last}")),
        }
    }

    /// Rejects an odd number of digits, because the encoder would add a check digit.
    #[cfg(feature = "label")]
    pub(crate) fn interleaved_2_of_5(data: &str) -> Result<Self, Error> {
        let code = barcoders::sym::tf::TF::interleaved(data).ok().filter(|_| data.len().is_multiple_of(2));
        Ok(Self::of_two_widths(data, &code.ok_or_else(|| barcode_error(data))?.encode()))
    }

    /// Code 128 with a leading FNC1.
    pub(crate) fn ucc128(data: &str) -> Result<Self, Error> {
        let set = if data.len().is_multiple_of(2) && is_digits(data) { SET_C } else { SET_B };
        Self::code128(data, &format!("{set}{FNC1}{data}"))
    }

    pub(crate) fn pdf417(data: &str) -> Result<Self, Error> {
        const ERROR_CORRECTION_LEVEL: u8 = 4;
        const COLUMNS: usize = 14;
        // The encoder repeats each row this often.
        const ROW_HEIGHT: usize = 3;
        let encoder = Pdf417Encoder::new();
        let level = EcLevel::new(ERROR_CORRECTION_LEVEL).ok_or_else(|| barcode_error(data))?;
        let symbol =
            encoder.build_sized(vec![pdf417_segment(data)], level, Some(COLUMNS)).map_err(|_| barcode_error(data))?;
        let Ok(Encoding::Matrix(matrix)) = encoder.encode(&symbol) else { return Err(barcode_error(data)) };
        let row = |y: usize| (0..matrix.width()).map(|x| matrix.get(x, y)).collect();
        Ok(Self::new(data, (0..matrix.height()).step_by(ROW_HEIGHT).map(row).collect()))
    }

    /// The minimum width of an area that fits the barcode and its quiet zones at every resolution.
    #[cfg(feature = "label")]
    pub(crate) fn min_area_width(&self) -> f32 {
        (self.modules.width() + 2 * QUIET_MODULES) as f32 * 3.0 * Resolution::Dpi300.dot()
    }

    /// The minimum height at which each row of a stacked barcode (PDF417) is three modules high.
    pub(crate) fn stacked_height(&self) -> f32 {
        (self.modules.0.len() as f32 * 9.0 + 1.0) * Resolution::default().dot()
    }

    /// Centres the barcode in `area`. Nothing else may be drawn there, because the area includes the quiet zones.
    pub(crate) fn draw(&self, page: &mut Page, area: Area) {
        self.draw_at_least(page, area, None);
    }

    pub(crate) fn draw_at_least(&self, page: &mut Page, area: Area, least_width: Option<f32>) {
        page.marks.push(Mark::Bars(Bars { modules: self.modules.clone(), area, least_width, data: self.data.clone() }));
    }
}

/// Each bar, in whole dots: its left, top, width and height.
pub(crate) fn in_dots(bars: &Bars, resolution: Resolution) -> Result<Vec<[u32; 4]>, Error> {
    let (Bars { modules, area, .. }, dot) = (bars, resolution.dot());
    let module = dots_per_module(bars, dot).ok_or_else(|| barcode_error(&bars.data))?;
    let left = ((area.x + area.width / 2.0) / dot - (modules.width() as u32 * module) as f32 / 2.0) as u32;
    let (top, height) = ((area.y / dot) as u32, (area.height / modules.0.len() as f32 / dot) as u32);
    let bar = |(row, column, length): (usize, usize, usize)| {
        [left + column as u32 * module, top + row as u32 * height, length as u32 * module, height]
    };
    Ok(modules.runs().map(bar).collect())
}

/// The module width in dots: the smallest that makes the barcode `least_width` wide, or else the largest that fits.
fn dots_per_module(bars: &Bars, dot: f32) -> Option<u32> {
    let width = |dots: u32, modules: usize| dots as f32 * dot * modules as f32;
    let widest = if bars.least_width.is_some() { WIDEST_MODULE } else { USUAL_MODULE };
    let modules = bars.modules.width();
    let fitting = (1..10).filter(|&dots| {
        (NARROWEST_MODULE..=widest).contains(&width(dots, 1))
            && width(dots, modules + 2 * QUIET_MODULES) <= bars.area.width
    });
    let wide_enough = bars.least_width.and_then(|least| fitting.clone().find(|&dots| width(dots, modules) >= least));
    wide_enough.or(fitting.max())
}

/// Scanners read bytes as Latin-1. Text beyond Latin-1 is encoded as UTF-8, but the encoder cannot declare that
/// encoding in the barcode.
fn pdf417_segment(data: &str) -> Segment {
    if data.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic()) {
        return Segment::alphanumeric(data);
    }
    Segment::byte(latin1(data).unwrap_or_else(|| data.into()))
}

pub(crate) fn latin1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|character| u8::try_from(character).ok()).collect()
}

fn is_digits(data: &str) -> bool {
    data.bytes().all(|byte| byte.is_ascii_digit())
}

fn barcode_error(data: &str) -> Error {
    Error::Barcode(data.chars().take(40).collect())
}
