//! Pages to PDF bytes.

use std::collections::BTreeSet;

use krilla::Document;
use krilla::color::luma;
use krilla::geom::{PathBuilder, Point, Rect};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::surface::Surface;
use krilla::text::{GlyphId, KrillaGlyph};

use crate::font::Fonts;
use crate::page::{Area, Mark, Page};
use crate::report::Error;

const BLACK: u8 = 0;
const SHADE: u8 = 228;

/// The file, and the characters that could not be drawn.
pub(crate) fn write(pages: &[Page], fonts: &Fonts, title: &str) -> Result<(Vec<u8>, BTreeSet<char>), Error> {
    let mut document = Document::new();
    document.set_metadata(Metadata::new().title(title.to_owned()));
    let mut unsupported = BTreeSet::new();
    for page in pages {
        let settings = PageSettings::from_wh(page.size.0, page.size.1)
            .ok_or_else(|| Error::Pdf("a page has no area".to_owned()))?;
        let mut sheet = document.start_page_with(settings);
        let mut surface = sheet.surface();
        fill(
            &mut surface,
            SHADE,
            page.marks.iter().filter_map(|mark| if let Mark::Shade(area) = mark { Some(area) } else { None }),
        );
        fill(
            &mut surface,
            BLACK,
            page.marks.iter().filter_map(|mark| if let Mark::Black(area) = mark { Some(area) } else { None }),
        );
        for mark in &page.marks {
            let Mark::Text { x, baseline, size, weight, text } = mark else { continue };
            let face = fonts.face(*weight);
            let (mut drawn, mut glyphs) = (String::new(), Vec::new());
            for character in text.chars() {
                let (glyph, start) = (face.glyph(character), drawn.len());
                unsupported.extend((glyph.character != character).then_some(character));
                drawn.push(glyph.character);
                glyphs.push(KrillaGlyph::new(
                    GlyphId::new(glyph.id),
                    glyph.advance,
                    0.0,
                    0.0,
                    0.0,
                    start..drawn.len(),
                    None,
                ));
            }
            surface.draw_glyphs(Point::from_xy(*x, *baseline), &glyphs, face.embedded.clone(), &drawn, *size, false);
        }
        surface.finish();
        sheet.finish();
    }
    Ok((document.finish().map_err(|error| Error::Pdf(format!("{error:?}")))?, unsupported))
}

/// Fills the areas, and leaves the grey set for what follows.
fn fill<'a>(surface: &mut Surface<'_>, grey: u8, areas: impl Iterator<Item = &'a Area>) {
    surface.set_fill(Some(Fill { paint: luma::Color::new(grey).into(), ..Fill::default() }));
    let mut path = PathBuilder::new();
    areas
        .filter_map(|area| Rect::from_xywh(area.x, area.y, area.width, area.height))
        .for_each(|rect| path.push_rect(rect));
    if let Some(path) = path.finish() {
        surface.draw_path(&path);
    }
}
