//! Pages to PDF bytes.

use std::collections::BTreeSet;

use krilla::Document;
use krilla::color::luma;
use krilla::geom::{PathBuilder, Point, Rect, Transform};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::surface::Surface;
use krilla::text::{GlyphId, KrillaGlyph};

use crate::barcode;
use crate::font::Fonts;
use crate::options::Resolution;
use crate::page::{Area, Bitmap, Mark, Page, Text};
use crate::report::{Error, Pdf, Warning};

const BLACK: u8 = 0;
const SHADE: u8 = 228;
const WHITE: u8 = 255;

pub(crate) fn write(
    pages: &[Page],
    fonts: &Fonts,
    title: &str,
    resolution: Resolution,
    mut warnings: Vec<Warning>,
) -> Result<Pdf, Error> {
    let mut document = Document::new();
    document.set_metadata(Metadata::new().title(title.to_owned()));
    let mut unsupported = BTreeSet::new();
    for page in pages {
        let settings = PageSettings::from_wh(page.size.0, page.size.1)
            .ok_or_else(|| Error::Pdf("a page has no area".to_owned()))?;
        let (mut shaded, mut black, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        for mark in &page.marks {
            match mark {
                Mark::Text(text) => texts.push(text),
                Mark::Black(area) => black.push(*area),
                Mark::Shade(area) => shaded.push(*area),
                Mark::Bars(bars) => {
                    black.extend(barcode::in_dots(bars, resolution)?.into_iter().map(|bar| bar_area(bar, resolution)))
                }
                Mark::Image(bitmap, area) => black.extend(pixel_runs(bitmap, *area)),
            }
        }
        let mut sheet = document.start_page_with(settings);
        let mut surface = sheet.surface();
        fill(&mut surface, SHADE, &shaded);
        fill(&mut surface, BLACK, &black);
        for text in texts {
            draw_text(&mut surface, text, fonts, &mut unsupported);
        }
        surface.finish();
        sheet.finish();
    }
    warnings.extend(unsupported.into_iter().map(Warning::UnsupportedCharacter));
    let bytes = document.finish().map_err(|error| Error::Pdf(format!("{error:?}")))?;
    Ok(Pdf { bytes, pages: pages.len(), warnings })
}

/// A hair narrower, so that no rasteriser rounds a bar into the next dot.
fn bar_area(dots: [u32; 4], resolution: Resolution) -> Area {
    let dot = resolution.dot();
    let [x, y, width, height] = dots.map(|dots| dots as f32 * dot);
    Area { x: x + dot / 20.0, y, width: width - dot / 10.0, height }
}

fn pixel_runs(bitmap: &Bitmap, area: Area) -> impl Iterator<Item = Area> {
    let (width, height) = (area.width / bitmap.width() as f32, area.height / bitmap.0.len() as f32);
    bitmap.runs().map(move |(row, column, length)| Area {
        x: area.x + column as f32 * width,
        y: area.y + row as f32 * height,
        width: length as f32 * width,
        height,
    })
}

fn draw_text(surface: &mut Surface<'_>, text: &Text, fonts: &Fonts, unsupported: &mut BTreeSet<char>) {
    let face = fonts.face(text.weight);
    let (mut drawn, mut glyphs) = (String::new(), Vec::new());
    for character in text.text.chars() {
        let (glyph, start) = (face.glyph(character), drawn.len());
        unsupported.extend((glyph.character != character).then_some(character));
        drawn.push(glyph.character);
        glyphs.push(KrillaGlyph::new(GlyphId::new(glyph.id), glyph.advance, 0.0, 0.0, 0.0, start..drawn.len(), None));
    }
    set_grey(surface, if text.is_white { WHITE } else { BLACK });
    surface.push_transform(&Transform::from_scale(text.stretch, 1.0));
    let start = Point::from_xy(text.x / text.stretch, text.baseline);
    surface.draw_glyphs(start, &glyphs, face.embedded.clone(), &drawn, text.size, false);
    surface.pop();
}

fn set_grey(surface: &mut Surface<'_>, grey: u8) {
    surface.set_fill(Some(Fill { paint: luma::Color::new(grey).into(), ..Fill::default() }));
}

fn fill(surface: &mut Surface<'_>, grey: u8, areas: &[Area]) {
    let mut path = PathBuilder::new();
    for rect in areas.iter().filter_map(|area| Rect::from_xywh(area.x, area.y, area.width, area.height)) {
        path.push_rect(rect);
    }
    if let Some(path) = path.finish() {
        set_grey(surface, grey);
        surface.draw_path(&path);
    }
}
