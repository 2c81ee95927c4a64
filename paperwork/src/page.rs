//! A page as a list of marks to draw, independent of the output format. Lengths are in points, and positions are
//! measured from the top left corner.

use std::sync::Arc;

use crate::font::Weight;

pub(crate) const A4: (f32, f32) = (595.276, 841.89);
const RULE_WIDTH: f32 = 0.7;

#[derive(Clone, Copy)]
pub(crate) struct Area {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

pub(crate) struct Page {
    pub size: (f32, f32),
    pub marks: Vec<Mark>,
}

pub(crate) enum Mark {
    Text(Text),
    Black(Area),
    Shade(Area),
    /// A barcode. Each output format aligns the bars with the dots of its own resolution.
    Bars(Bars),
    /// Black and white pixels, stretched over the area.
    Image(Arc<Bitmap>, Area),
}

pub(crate) struct Text {
    pub x: f32,
    pub baseline: f32,
    pub size: f32,
    /// The horizontal scale. It is below 1 when the text is narrowed to fit.
    pub stretch: f32,
    pub weight: Weight,
    /// For text on a black area.
    pub is_white: bool,
    pub text: String,
}

/// Rows of equal length, `true` for black.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bitmap(pub Vec<Vec<bool>>);

/// A barcode's modules (its narrowest bars and spaces), centred in an area that includes the quiet zones.
pub(crate) struct Bars {
    pub modules: Arc<Bitmap>,
    pub area: Area,
    /// The minimum width of the barcode, if the area is wide enough for it.
    pub least_width: Option<f32>,
    /// The encoded data, for error messages.
    pub data: String,
}

impl Bitmap {
    pub(crate) fn width(&self) -> usize {
        self.0.first().map_or(0, Vec::len)
    }

    /// Each horizontal run of black pixels, as its row, its first column and its length.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.0.iter().enumerate().flat_map(|(index, row)| {
            let mut end = 0;
            row.chunk_by(|a, b| a == b).filter_map(move |run| {
                end += run.len();
                run[0].then_some((index, end - run.len(), run.len()))
            })
        })
    }
}

impl Area {
    pub(crate) fn inset(self, margin: f32) -> Self {
        Self {
            x: self.x + margin,
            y: self.y + margin,
            width: self.width - 2.0 * margin,
            height: self.height - 2.0 * margin,
        }
    }

    /// Cuts a strip off the top, and returns it.
    pub(crate) fn take_top(&mut self, height: f32) -> Self {
        let strip = Self { height, ..*self };
        (self.y, self.height) = (self.y + height, self.height - height);
        strip
    }

    /// Splits the area into columns, with widths in proportion to `shares`.
    pub(crate) fn columns(self, shares: &[f32]) -> Vec<Self> {
        let (total, mut x) = (shares.iter().sum::<f32>(), self.x);
        let column = |share: &f32| {
            let column = Self { x, width: self.width * share / total, ..self };
            x += column.width;
            column
        };
        shares.iter().map(column).collect()
    }
}

impl Page {
    pub(crate) fn new(size: (f32, f32)) -> Self {
        Self { size, marks: Vec::new() }
    }

    pub(crate) fn area(&self) -> Area {
        Area { x: 0.0, y: 0.0, width: self.size.0, height: self.size.1 }
    }

    pub(crate) fn frame(&mut self, area: Area) {
        let outer = area.inset(-RULE_WIDTH / 2.0);
        let horizontal = [outer.y, outer.y + area.height].map(|y| Area { y, height: RULE_WIDTH, ..outer });
        let vertical = [outer.x, outer.x + area.width].map(|x| Area { x, width: RULE_WIDTH, ..outer });
        self.marks.extend(horizontal.into_iter().chain(vertical).map(Mark::Black));
    }
}
