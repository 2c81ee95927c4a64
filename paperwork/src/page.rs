//! A page as a list of marks. Lengths are in points, from the top left corner.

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
    Text { x: f32, baseline: f32, size: f32, weight: Weight, text: String },
    Black(Area),
    Shade(Area),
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

    /// Splits it into columns, in proportion to `shares`.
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
