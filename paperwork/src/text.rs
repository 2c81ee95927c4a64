//! Text in a box. The text wraps, and shrinks if necessary, but never overflows the box.

use unicode_normalization::UnicodeNormalization;

use crate::font::{Face, Fonts, Weight};
use crate::page::{Area, Mark, Page, Text};
use crate::report::Error;

pub(crate) const PADDING: f32 = 3.0;
const LINE_HEIGHT: f32 = 1.2;
pub(crate) const SMALLEST_SIZE: f32 = 4.5;
const CAPTION_SIZE: f32 = 6.0;

/// Paragraphs for one box.
#[derive(Clone, Default)]
pub(crate) struct Block {
    paragraphs: Vec<Paragraph>,
    align: Align,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Align {
    #[default]
    Left,
    Centre,
    Right,
}

#[derive(Clone)]
struct Paragraph {
    text: String,
    size: f32,
    weight: Weight,
}

impl Block {
    pub(crate) fn captioned(caption: &str) -> Self {
        Self::default().text(caption.to_uppercase(), CAPTION_SIZE)
    }

    /// Adds a paragraph, unless it is empty.
    pub(crate) fn text(self, text: impl AsRef<str>, size: f32) -> Self {
        self.with(text.as_ref(), size, Weight::Regular)
    }

    pub(crate) fn bold(self, text: impl AsRef<str>, size: f32) -> Self {
        self.with(text.as_ref(), size, Weight::Bold)
    }

    pub(crate) fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }

    fn with(mut self, text: &str, size: f32, weight: Weight) -> Self {
        let text = printable(text);
        self.paragraphs.extend((!text.is_empty()).then_some(Paragraph { text, size, weight }));
        self
    }

    /// The height that a box of this width needs to show the text without shrinking it further.
    pub(crate) fn height(&self, width: f32, fonts: &Fonts) -> f32 {
        height(&self.lines(width - 2.0 * PADDING, 1.0, fonts)) + 2.0 * PADDING
    }

    pub(crate) fn draw(&self, page: &mut Page, area: Area, fonts: &Fonts) -> Result<(), Error> {
        let area = area.inset(PADDING);
        let lines = self.fitted(area, fonts)?;
        let mut top = area.y;
        for Paragraph { text, size, weight } in lines {
            let spare = area.width - fonts.face(weight).width(&text) * size;
            let x = area.x
                + match self.align {
                    Align::Left => 0.0,
                    Align::Centre => spare / 2.0,
                    Align::Right => spare,
                };
            let baseline = top + size * 0.94;
            page.marks.push(Mark::Text(Text { x, baseline, size, stretch: 1.0, weight, is_white: false, text }));
            top += size * LINE_HEIGHT;
        }
        Ok(())
    }

    /// The lines, at the largest size that fits.
    fn fitted(&self, area: Area, fonts: &Fonts) -> Result<Vec<Paragraph>, Error> {
        let length: usize = self.paragraphs.iter().map(|paragraph| paragraph.text.len()).sum();
        for step in 0..=16u8 {
            // Count the text twice, because `Block::height` has usually laid it out once already.
            fonts.count_work(2 * length)?;
            let lines = self.lines(area.width, 1.0 - 0.05 * f32::from(step), fonts);
            if height(&lines) <= area.height + 0.01 {
                return Ok(lines);
            }
        }
        let longest = self.paragraphs.iter().max_by_key(|paragraph| paragraph.text.len());
        Err(Error::TextTooLong(longest.into_iter().flat_map(|paragraph| paragraph.text.chars()).take(30).collect()))
    }

    fn lines(&self, width: f32, scale: f32, fonts: &Fonts) -> Vec<Paragraph> {
        let lines = self.paragraphs.iter().flat_map(|paragraph| {
            let face = fonts.face(paragraph.weight);
            // A number broken over two lines reads as two numbers, so a long word shrinks first.
            let widest_word = paragraph.text.split(' ').map(|word| face.width(word)).fold(0.0, f32::max);
            let size = (paragraph.size * scale)
                .min((0.999 * width / widest_word).max(paragraph.size * 0.6))
                .max(SMALLEST_SIZE);
            wrap(&paragraph.text, width / size, face).into_iter().map(move |text| Paragraph {
                text,
                size,
                weight: paragraph.weight,
            })
        });
        lines.collect()
    }
}

/// The text as it is drawn: with single spaces, no soft hyphens, and each accent joined to its letter. Glyphs are
/// placed one by one, so a separate accent would be drawn in the wrong place.
pub(crate) fn printable(text: &str) -> String {
    const SOFT_HYPHEN: char = '\u{AD}';
    let mut spaced = String::new();
    for word in text.split_whitespace() {
        spaced.extend([if spaced.is_empty() { "" } else { " " }, word]);
    }
    if spaced.is_ascii() {
        return spaced;
    }
    spaced.chars().filter(|&character| character != SOFT_HYPHEN).nfc().collect()
}

fn height(lines: &[Paragraph]) -> f32 {
    lines.iter().map(|line| line.size * LINE_HEIGHT).sum()
}

/// Breaks lines at spaces. It breaks a word only if the word is wider than a line. `limit` is the line width in ems.
fn wrap(text: &str, limit: f32, face: &Face) -> Vec<String> {
    let (mut lines, mut line, mut used) = (Vec::new(), String::new(), 0.0);
    let space = face.width(" ");
    for word in text.split(' ') {
        if !line.is_empty() && used + space + face.width(word) > limit {
            lines.push(std::mem::take(&mut line));
            used = 0.0;
        }
        for character in (!line.is_empty()).then_some(' ').into_iter().chain(word.chars()) {
            let advance = face.glyph(character).advance;
            if !line.is_empty() && used + advance > limit {
                lines.push(std::mem::take(&mut line));
                used = 0.0;
            }
            line.push(character);
            used += advance;
        }
    }
    lines.push(line);
    lines
}

/// Draws blocks side by side, each in a frame, with widths in proportion to `shares`.
pub(crate) fn draw_cells(
    page: &mut Page,
    area: Area,
    shares: &[f32],
    cells: &[Block],
    fonts: &Fonts,
) -> Result<(), Error> {
    area.columns(shares).into_iter().zip(cells).try_for_each(|(column, cell)| {
        page.frame(column);
        cell.draw(page, column, fonts)
    })
}
