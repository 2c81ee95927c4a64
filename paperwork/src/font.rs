//! The embedded fonts, regular and bold.

use std::cell::Cell;

use ttf_parser::GlyphId;

use crate::report::Error;

const CACHED_GLYPHS: usize = 512;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weight {
    Regular,
    Bold,
}

pub(crate) struct Fonts {
    regular: Face,
    bold: Face,
    /// The layout work done so far, in characters. See `count_work`.
    work: Cell<usize>,
}

pub(crate) struct Face {
    pub file: ttf_parser::Face<'static>,
    /// Recently used characters with their glyphs. Searching the font would otherwise take most of a layout's time.
    cache: Vec<Cell<Option<(char, Glyph)>>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Glyph {
    pub id: GlyphId,
    /// In ems.
    pub advance: f32,
    /// The character that is drawn. It is U+FFFD or `?` if the requested character cannot be drawn.
    pub character: char,
}

impl Fonts {
    /// DejaVu Sans Condensed.
    pub(crate) fn condensed() -> Result<Self, Error> {
        Ok(Self {
            regular: Face::load(dejavu::sans_condensed::regular())?,
            bold: Face::load(dejavu::sans_condensed::bold())?,
            work: Cell::new(0),
        })
    }

    /// Liberation Sans, which has Arial's metrics.
    #[cfg(feature = "label")]
    pub(crate) fn arial() -> Result<Self, Error> {
        Ok(Self {
            regular: Face::load(include_bytes!("../fonts/LiberationSans-Regular.ttf"))?,
            bold: Face::load(include_bytes!("../fonts/LiberationSans-Bold.ttf"))?,
            work: Cell::new(0),
        })
    }

    /// Counts the work of laying out one box of text, and fails when the total is above a limit. Even a small document
    /// can require a huge number of boxes.
    pub(crate) fn count_work(&self, characters: usize) -> Result<(), Error> {
        const PER_BOX: usize = 150;
        const MAX_WORK: usize = 80_000_000;
        self.work.set(self.work.get() + PER_BOX + characters);
        if self.work.get() > MAX_WORK { Err(Error::TooLarge) } else { Ok(()) }
    }

    pub(crate) fn face(&self, weight: Weight) -> &Face {
        if weight == Weight::Bold { &self.bold } else { &self.regular }
    }
}

impl Face {
    fn load(data: &'static [u8]) -> Result<Self, Error> {
        let file = ttf_parser::Face::parse(data, 0);
        let file = file.map_err(|_| Error::Pdf("the embedded font is unreadable".to_owned()))?;
        Ok(Self { file, cache: vec![Cell::new(None); CACHED_GLYPHS] })
    }

    /// Converts a length from font units to ems.
    pub(crate) fn in_ems(&self, units: impl Into<f32>) -> f32 {
        units.into() / f32::from(self.file.units_per_em())
    }

    pub(crate) fn glyph(&self, character: char) -> Glyph {
        let slot = &self.cache[character as usize % CACHED_GLYPHS];
        match slot.get() {
            Some((cached, glyph)) if cached == character => glyph,
            _ => {
                let glyph = self.look_up(character);
                slot.set(Some((character, glyph)));
                glyph
            }
        }
    }

    fn look_up(&self, character: char) -> Glyph {
        // The font has Hebrew and Arabic glyphs, but without text shaping they would be printed in reverse order.
        let needs_shaping = matches!(character, '\u{590}'..='\u{8FF}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{FB1D}'..='\u{FEFF}');
        let (character, id) = match self.file.glyph_index(character) {
            Some(id) if !needs_shaping && !character.is_control() => (character, id),
            _ => match self.file.glyph_index(char::REPLACEMENT_CHARACTER) {
                Some(id) => (char::REPLACEMENT_CHARACTER, id),
                None => ('?', self.file.glyph_index('?').unwrap_or_default()),
            },
        };
        Glyph { id, advance: self.in_ems(self.file.glyph_hor_advance(id).unwrap_or_default()), character }
    }

    /// In ems.
    pub(crate) fn width(&self, text: &str) -> f32 {
        text.chars().map(|character| self.glyph(character).advance).sum()
    }
}
