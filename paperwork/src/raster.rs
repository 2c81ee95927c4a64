//! Draws a line of text as a bitmap, for text that a printer's own font cannot show.

use ab_glyph_rasterizer::{Point, Rasterizer, point};
use ttf_parser::OutlineBuilder;

use crate::font::Face;
use crate::page::Bitmap;

/// The space above and below the baseline, in ems.
pub(crate) const ASCENT: f32 = 1.0;
const DESCENT: f32 = 0.3;
/// The fraction of a dot that a stroke must cover to make it black. It is under half, so that thin strokes show.
const COVERAGE: f32 = 0.4;

/// `size` is in dots.
pub(crate) fn line(text: &str, face: &Face, size: f32, stretch: f32) -> Bitmap {
    let width = (face.width(text) * size * stretch).ceil() as usize + 2;
    let height = ((ASCENT + DESCENT) * size).ceil() as usize;
    let origin = point(0.0, (ASCENT * size).round());
    let mut painter = GlyphPainter {
        rasterizer: Rasterizer::new(width, height),
        origin,
        scale: size * face.in_ems(1.0_f32),
        stretch,
        start: origin,
        last: origin,
    };
    for character in text.chars() {
        let glyph = face.glyph(character);
        face.file.outline_glyph(glyph.id, &mut painter);
        painter.origin.x += glyph.advance * size * stretch;
    }
    let mut rows = vec![vec![false; width]; height];
    painter.rasterizer.for_each_pixel_2d(|x, y, coverage| rows[y as usize][x as usize] = coverage >= COVERAGE);
    Bitmap(rows)
}

struct GlyphPainter {
    rasterizer: Rasterizer,
    /// Where the current glyph starts, on the baseline.
    origin: Point,
    /// Dots per font unit.
    scale: f32,
    stretch: f32,
    start: Point,
    last: Point,
}

impl GlyphPainter {
    /// Converts font units to a point in the bitmap. The point is clamped, because an accent can extend beyond the
    /// bitmap.
    fn place(&self, x: f32, y: f32) -> Point {
        let (width, height) = self.rasterizer.dimensions();
        let x = (self.origin.x + x * self.scale * self.stretch).clamp(0.0, width as f32 - 1.0);
        point(x, (self.origin.y - y * self.scale).clamp(0.0, height as f32))
    }
}

impl OutlineBuilder for GlyphPainter {
    fn move_to(&mut self, x: f32, y: f32) {
        self.start = self.place(x, y);
        self.last = self.start;
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let end = self.place(x, y);
        self.rasterizer.draw_line(self.last, end);
        self.last = end;
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        let end = self.place(x, y);
        self.rasterizer.draw_quad(self.last, self.place(cx, cy), end);
        self.last = end;
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        let end = self.place(x, y);
        self.rasterizer.draw_cubic(self.last, self.place(cx0, cy0), self.place(cx1, cy1), end);
        self.last = end;
    }

    fn close(&mut self) {
        self.rasterizer.draw_line(self.last, self.start);
        self.last = self.start;
    }
}
