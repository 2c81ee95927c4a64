//! Converts pages to ZPL II.
//!
//! Text is printed in the printer's font 0. On some printers that font covers only Latin-1, so a line with other
//! characters is drawn as a graphic. Each bar of a barcode is drawn as a box, so that the firmware cannot choose
//! another subset or check digit.

use std::collections::BTreeSet;

use crate::font::Fonts;
use crate::options::Resolution;
use crate::page::{Area, Bitmap, Mark, Page, Text};
use crate::report::{Error, Warning, Zpl};
use crate::{barcode, raster};

/// The limit on the output's size. Only thousands of labels full of graphics come near it.
const MAX_BYTES: usize = 200 << 20;
/// The minimum height and width, in dots, to which a printer can scale its font.
const SMALLEST_FONT: u32 = 10;
/// Text in font 0 is at most this fraction of its width in the fonts that are used for layout.
const FONT_WIDTH: f32 = 0.9;
/// The exceptions to `FONT_WIDTH`: in font 0, each of these characters is nearly one em wide.
const WIDE_SIGNS: [char; 6] = ['-', '+', '=', '<', '>', '%'];

pub(crate) fn write(
    pages: &[Page],
    fonts: &Fonts,
    resolution: Resolution,
    mut warnings: Vec<Warning>,
) -> Result<Zpl, Error> {
    let mut writer = Writer { text: String::new(), fonts, resolution, unsupported: BTreeSet::new() };
    for page in pages {
        writer.page(page)?;
        if writer.text.len() > MAX_BYTES {
            return Err(Error::TooLarge);
        }
    }
    warnings.extend(writer.unsupported.into_iter().map(Warning::UnsupportedCharacter));
    Ok(Zpl { text: writer.text, labels: pages.len(), warnings })
}

struct Writer<'a> {
    text: String,
    fonts: &'a Fonts,
    resolution: Resolution,
    unsupported: BTreeSet<char>,
}

impl Writer<'_> {
    fn page(&mut self, page: &Page) -> Result<(), Error> {
        let (width, length) = (self.dots(page.size.0), self.dots(page.size.1));
        // Select UTF-8, and reset any offset or reverse printing that an earlier job may have left.
        self.line(format!("^XA^CI28^PW{width}^LL{length}^LH0,0^LRN"));
        let texts = page.marks.iter().filter_map(|mark| if let Mark::Text(text) = mark { Some(text) } else { None });
        let (set, drawn): (Vec<&Text>, Vec<&Text>) = texts.partition(|text| self.printer_can_set(text));
        // Lines that are drawn as graphics are also written as text fields, for programs that read ZPL. A white box
        // then covers those fields, so they are not printed twice.
        for text in &drawn {
            self.field(text);
        }
        if !drawn.is_empty() {
            self.line(format!("^FO0,0^GB{width},{length},{width},W^FS"));
        }
        for mark in &page.marks {
            match mark {
                Mark::Black(area) => self.black_box(self.in_dots(*area)),
                Mark::Bars(bars) => {
                    for bar in barcode::in_dots(bars, self.resolution)? {
                        self.black_box(bar);
                    }
                }
                Mark::Image(bitmap, area) => self.graphic(bitmap, self.in_dots(*area), ""),
                Mark::Shade(_) | Mark::Text(_) => {}
            }
        }
        // White text is printed by inverting its background, so text must be drawn last.
        for text in set {
            self.field(text);
        }
        for text in drawn {
            self.draw(text);
        }
        self.line("^XZ".to_owned());
        Ok(())
    }

    fn line(&mut self, commands: String) {
        self.text.extend([&commands, "\n"]);
    }

    fn dots(&self, points: f32) -> u32 {
        (points / self.resolution.dot()).round() as u32
    }

    fn in_dots(&self, area: Area) -> [u32; 4] {
        [self.dots(area.x), self.dots(area.y), self.dots(area.width).max(1), self.dots(area.height).max(1)]
    }

    fn black_box(&mut self, [x, y, width, height]: [u32; 4]) {
        self.line(format!("^FO{x},{y}^GB{width},{height},{}^FS", width.min(height)));
    }

    fn graphic(&mut self, bitmap: &Bitmap, area: [u32; 4], reverse: &str) {
        let [x, y, width, height] = area.map(|dots| dots as usize);
        let row_bytes = width.div_ceil(8);
        let mut hex = String::new();
        for line in 0..height {
            let row = &bitmap.0[line * bitmap.0.len() / height];
            let is_black = |column: usize| column < width && row[column * row.len() / width];
            for start in (0..width).step_by(8) {
                let byte = (start..start + 8).fold(0u8, |byte, column| byte << 1 | u8::from(is_black(column)));
                hex.extend([byte >> 4, byte & 15].map(|digit| char::from(b"0123456789ABCDEF"[usize::from(digit)])));
            }
        }
        self.line(format!("^FO{x},{y}{reverse}^GFA,{0},{0},{row_bytes},{hex}^FS", row_bytes * height));
    }

    fn printer_can_set(&self, text: &Text) -> bool {
        self.font_width(text) >= SMALLEST_FONT && text.text.chars().all(|character| character <= 'ÿ')
    }

    /// The width setting for font 0 at which the text is no wider than in the layout.
    fn font_width(&self, text: &Text) -> u32 {
        let face = self.fonts.face(text.weight);
        let letters = text.text.replace(WIDE_SIGNS, "");
        let in_font_0 = FONT_WIDTH * face.width(&letters) + text.text.matches(WIDE_SIGNS).count() as f32;
        self.dots(text.size * text.stretch * (face.width(&text.text) / in_font_0).min(1.0))
    }

    fn draw(&mut self, text: &Text) {
        let size = text.size / self.resolution.dot();
        let bitmap = raster::line(&text.text, self.fonts.face(text.weight), size, text.stretch);
        let top = self.dots(text.baseline).saturating_sub((raster::ASCENT * size).round() as u32);
        self.graphic(&bitmap, [self.dots(text.x), top, bitmap.width() as u32, bitmap.0.len() as u32], reverse(text));
    }

    /// Writes a text field. Command characters and non-ASCII characters are hex-escaped, so text cannot act as a
    /// command.
    fn field(&mut self, text: &Text) {
        let mut data = String::new();
        for character in text.text.chars() {
            match character {
                _ if self.fonts.face(text.weight).glyph(character).character != character => {
                    self.unsupported.insert(character);
                    data.push('?');
                }
                ' '..='}' if !matches!(character, '^' | '_' | '\\') => data.push(character),
                _ => data.extend(character.to_string().bytes().map(|byte| format!("_{byte:02X}"))),
            }
        }
        let (x, baseline) = (self.dots(text.x), self.dots(text.baseline));
        let [height, width] = [self.dots(text.size), self.font_width(text)].map(|dots| dots.max(SMALLEST_FONT));
        self.line(format!("^FT{x},{baseline}^A0N,{height},{width}{}^FH_^FD{data}^FS", reverse(text)));
    }
}

fn reverse(text: &Text) -> &'static str {
    if text.is_white { "^FR" } else { "" }
}
