//! The part of a font that one PDF file uses.

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Name, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::name_id::POST_SCRIPT_NAME;

use super::File;
use crate::font::Face;
use crate::report::Error;

/// PDF measures glyphs in thousandths of an em.
const UNITS_PER_EM: f32 = 1000.0;
/// Says that the codes have no meaning outside this font.
const OWN_CODES: SystemInfo<'_> = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// Each character gets its own code, even where two share a glyph, so that copied text is exact.
pub(super) struct EmbeddedFont<'a> {
    pub face: &'a Face,
    /// What the pages call it.
    pub name: Name<'static>,
    codes: BTreeMap<char, u16>,
}

impl<'a> EmbeddedFont<'a> {
    pub(super) fn new(face: &'a Face, name: Name<'static>) -> Self {
        Self { face, name, codes: BTreeMap::new() }
    }

    pub(super) fn is_used(&self) -> bool {
        !self.codes.is_empty()
    }

    /// The face must have this character. No face has more characters than there are codes.
    pub(super) fn code_for(&mut self, character: char) -> u16 {
        // Code 0 is reserved for a missing glyph.
        let next = self.codes.len() as u16 + 1;
        *self.codes.entry(character).or_insert(next)
    }

    /// Adds the font to the file, with only the glyphs that were used.
    pub(super) fn write(&self, file: &mut File) -> Result<Ref, Error> {
        let mut kept_glyphs = GlyphRemapper::new();
        let mut glyph_of_code = vec![[0; 2]; self.codes.len() + 1];
        let mut widths = vec![0.0; self.codes.len() + 1];
        let mut to_unicode = UnicodeCmap::new(Name(b"Custom"), OWN_CODES);
        for (&character, &code) in &self.codes {
            let glyph = self.face.glyph(character);
            glyph_of_code[usize::from(code)] = kept_glyphs.remap(glyph.id.0).to_be_bytes();
            widths[usize::from(code)] = glyph.advance * UNITS_PER_EM;
            to_unicode.pair(code, character);
        }
        let subset = subsetter::subset(self.face.file.raw_face().data, 0, &kept_glyphs);
        let subset = file.add_stream(&subset.map_err(|error| Error::Pdf(error.to_string()))?);
        let glyph_of_code = file.add_stream(glyph_of_code.as_flattened());
        let to_unicode = file.add_stream(&to_unicode.finish());

        let subset_name = self.subset_name();
        let subset_name = Name(subset_name.as_bytes());
        let descriptor = self.write_descriptor(file, subset_name, subset);
        let (glyphs, font) = (file.new_id(), file.new_id());
        file.pdf
            .cid_font(glyphs)
            .subtype(CidFontType::Type2)
            .base_font(subset_name)
            .system_info(OWN_CODES)
            .font_descriptor(descriptor)
            .cid_to_gid_map_stream(glyph_of_code)
            .widths()
            .consecutive(0, widths);
        file.pdf
            .type0_font(font)
            .base_font(subset_name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(to_unicode);
        Ok(font)
    }

    fn write_descriptor(&self, file: &mut File, name: Name<'_>, subset: Ref) -> Ref {
        // PDF requires it, but uses it only to imitate a font that is not embedded.
        const STEM_WIDTH: f32 = 80.0;
        let font = &self.face.file;
        let scaled = |units: i16| self.face.in_ems(units) * UNITS_PER_EM;
        let bounds = font.global_bounding_box();
        let id = file.new_id();
        file.pdf
            .font_descriptor(id)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(scaled(bounds.x_min), scaled(bounds.y_min), scaled(bounds.x_max), scaled(bounds.y_max)))
            .italic_angle(font.italic_angle())
            .ascent(scaled(font.ascender()))
            .descent(scaled(font.descender()))
            .cap_height(scaled(font.capital_height().unwrap_or(font.ascender())))
            .stem_v(STEM_WIDTH)
            .font_file2(subset);
        id
    }

    /// The font's name, after six letters that differ between subsets. Programs that merge PDF files rely on them.
    fn subset_name(&self) -> String {
        let mix = |hash: u64, (&character, &code): (&char, &u16)| {
            (hash ^ u64::from(character) ^ (u64::from(code) << 32)).wrapping_mul(0x100_0000_01B3)
        };
        let hash = self.codes.iter().fold(0, mix);
        let tag: String = (0..6).map(|place| char::from(b'A' + (hash / 26_u64.pow(place) % 26) as u8)).collect();
        let mut names = self.face.file.names().into_iter().filter(|name| name.name_id == POST_SCRIPT_NAME);
        format!("{tag}+{}", names.find_map(|name| name.to_string()).unwrap_or_default())
    }
}
