//! Drawing at fixed positions, in points from the top left of a label's frame.

use tnt_bindings::label::Rendered;

use crate::barcode::{Barcode, MILLIMETRE};
use crate::font::{Fonts, Weight};
use crate::logo::Logo;
use crate::page::{Area, Mark, Page, Text};
use crate::report::Error;
use crate::text::{SMALLEST_SIZE, printable};

pub(super) const WIDTH: f32 = 270.0;
pub(super) const HEIGHT: f32 = 406.0;
/// Text that is too wide is first narrowed to `NARROW`, and then shrunk. At the smallest size, it is narrowed further,
/// down to `NARROWEST`.
const NARROW: f32 = 0.75;
const NARROWEST: f32 = 0.45;

pub(super) struct Pen<'a> {
    page: &'a mut Page,
    left: f32,
    top: f32,
    fonts: &'a Fonts,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub size: f32,
    weight: Weight,
    is_white: bool,
}

/// The left edge, the baseline, and the right edge that text must stay within.
pub(super) type TextPosition = (f32, f32, f32);

pub(super) fn regular(size: f32) -> Style {
    Style { size, weight: Weight::Regular, is_white: false }
}

pub(super) fn bold(size: f32) -> Style {
    Style { weight: Weight::Bold, ..regular(size) }
}

/// Bold at `size`, or at `smaller` if the text has more than `length` characters.
pub(super) fn bold_up_to(text: &str, length: usize, size: f32, smaller: f32) -> Style {
    bold(if text.chars().count() > length { smaller } else { size })
}

impl Style {
    pub(super) fn white(self) -> Self {
        Self { is_white: true, ..self }
    }
}

impl<'a> Pen<'a> {
    /// Draws the label's frame, centred in `place`.
    pub(super) fn new(page: &'a mut Page, place: Area, fonts: &'a Fonts) -> Self {
        let (left, top) = (place.x + (place.width - WIDTH) / 2.0, place.y + (place.height - HEIGHT) / 2.0);
        let mut pen = Self { page, left, top, fonts };
        pen.horizontal_rule(0.5, 0.0, WIDTH);
        pen.horizontal_rule(HEIGHT - 0.5, 0.0, WIDTH);
        pen.vertical_rule(0.5, 0.0, HEIGHT);
        pen.vertical_rule(WIDTH - 0.5, 0.0, HEIGHT);
        pen
    }

    pub(super) fn black(&mut self, (left, right): (f32, f32), (top, bottom): (f32, f32)) {
        self.page.marks.push(Mark::Black(self.area((left, right), (top, bottom))));
    }

    pub(super) fn horizontal_rule(&mut self, y: f32, left: f32, right: f32) {
        self.black((left, right), (y - 0.5, y + 0.5));
    }

    pub(super) fn vertical_rule(&mut self, x: f32, top: f32, bottom: f32) {
        self.black((x - 0.5, x + 0.5), (top, bottom));
    }

    pub(super) fn dashes(&mut self, y: f32, left: u16, right: u16) {
        for x in (left..right).step_by(4) {
            self.horizontal_rule(y, x.into(), (x + 2).min(right).into());
        }
    }

    /// Draws one line, and returns where it ends.
    pub(super) fn text(&mut self, (x, baseline, right): TextPosition, style: Style, text: &str) -> Result<f32, Error> {
        let (text, width) = self.fitted(text, style, right - x)?;
        self.put(Text { x, baseline, ..text });
        Ok(x + width)
    }

    pub(super) fn centred(
        &mut self,
        (left, baseline, right): TextPosition,
        style: Style,
        text: &str,
    ) -> Result<(), Error> {
        let (text, width) = self.fitted(text, style, right - left)?;
        self.put(Text { x: (left + right - width) / 2.0, baseline, ..text });
        Ok(())
    }

    /// Draws text as its render instruction says, and returns where it ends.
    pub(super) fn rendered(
        &mut self,
        position: TextPosition,
        style: Style,
        value: &Option<Rendered>,
    ) -> Result<f32, Error> {
        let (x, baseline, _) = position;
        let Some((value, text)) = value.as_ref().and_then(|value| Some((value, value.printed()?))) else {
            return Ok(x);
        };
        if !value.is_highlighted() {
            return self.text(position, style, text);
        }
        let end = self.text(position, style.white(), text)?;
        self.black((x - 1.5, end + 1.5), (baseline - 0.8 * style.size, baseline + 0.22 * style.size));
        Ok(end)
    }

    /// Draws lines `step` apart. An empty line still takes up space.
    pub(super) fn lines(
        &mut self,
        (x, mut baseline, right): TextPosition,
        step: f32,
        style: Style,
        lines: &[String],
    ) -> Result<(), Error> {
        for line in lines {
            self.text((x, baseline, right), style, line)?;
            baseline += step;
        }
        Ok(())
    }

    /// Draws the logo at the largest size that fits without distortion. Without a logo, draws the plain word TNT.
    pub(super) fn logo(
        &mut self,
        (left, right): (f32, f32),
        (top, bottom): (f32, f32),
        logo: Option<&Logo>,
    ) -> Result<(), Error> {
        let Some(logo) = logo else {
            let size = 0.85 * (bottom - top);
            return self.centred((left, (top + bottom) / 2.0 + 0.36 * size, right), bold(size), "TNT");
        };
        self.page.marks.push(logo.within(self.area((left, right), (top, bottom))));
        Ok(())
    }

    /// Draws the main barcode, centred in the frame and at least `millimetres` wide.
    pub(super) fn main_barcode(&mut self, barcode: &Barcode, rows: (f32, f32), millimetres: f32) {
        let area = self.area((1.0, WIDTH - 1.0), rows);
        barcode.draw_at_least(self.page, area, Some(millimetres * MILLIMETRE));
    }

    pub(super) fn barcode(&mut self, barcode: &Barcode, columns: (f32, f32), rows: (f32, f32)) {
        let area = self.area(columns, rows);
        barcode.draw(self.page, area);
    }

    fn area(&self, (left, right): (f32, f32), (top, bottom): (f32, f32)) -> Area {
        Area { x: self.left + left, y: self.top + top, width: right - left, height: bottom - top }
    }

    fn put(&mut self, text: Text) {
        if !text.text.is_empty() {
            self.page.marks.push(Mark::Text(Text {
                x: self.left + text.x,
                baseline: self.top + text.baseline,
                ..text
            }));
        }
    }

    /// Narrows and shrinks the text to fit the width `room`. Returns the text and its width.
    fn fitted(&self, text: &str, style: Style, room: f32) -> Result<(Text, f32), Error> {
        let Style { size, weight, is_white } = style;
        self.fonts.count_work(text.len())?;
        let text = printable(text);
        let ems = self.fonts.face(weight).width(&text);
        let size = (room / (ems * NARROW)).max(SMALLEST_SIZE).min(size);
        let stretch = (room / (ems * size)).min(1.0);
        if stretch < NARROWEST && !text.is_empty() {
            return Err(Error::TextTooLong(text.chars().take(30).collect()));
        }
        let width = if text.is_empty() { 0.0 } else { ems * size * stretch };
        Ok((Text { x: 0.0, baseline: 0.0, size, stretch, weight, is_white, text }, width))
    }
}
