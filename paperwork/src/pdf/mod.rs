//! Writes pages as a PDF file.

mod embedded_font;

use std::collections::BTreeSet;

use pdf_writer::{Content, Filter, Finish, Name, Rect, Ref, Str, TextStr};

use self::embedded_font::EmbeddedFont;
use crate::barcode;
use crate::font::{Fonts, Weight};
use crate::options::Resolution;
use crate::page::{Area, Bitmap, Mark, Page, Text};
use crate::report::{Error, Pdf, Warning};

const BLACK: f32 = 0.0;
const SHADE: f32 = 0.894;
const WHITE: f32 = 1.0;

/// A PDF file that is being written. Each of its objects has a number.
struct File {
    pdf: pdf_writer::Pdf,
    next_id: Ref,
}

/// Draws marks, and keeps track of the characters that they use.
struct Painter<'a> {
    regular: EmbeddedFont<'a>,
    bold: EmbeddedFont<'a>,
    resolution: Resolution,
    unsupported: BTreeSet<char>,
}

pub(crate) fn write(
    pages: &[Page],
    fonts: &Fonts,
    title: &str,
    resolution: Resolution,
    warnings: Vec<Warning>,
) -> Result<Pdf, Error> {
    let mut writer = Writer::new(&[fonts], resolution);
    writer.add(pages, 0)?;
    writer.finish(title, warnings)
}

/// Takes pages in parts, so that they need not all be in memory.
pub(crate) struct Writer<'a> {
    file: File,
    /// One for each family of fonts.
    painters: Vec<Painter<'a>>,
    /// The catalog, the information, the page tree and the resources.
    ids: [Ref; 4],
    page_ids: Vec<Ref>,
}

impl<'a> Writer<'a> {
    /// It takes one or two families.
    pub(crate) fn new(families: &[&'a Fonts], resolution: Resolution) -> Self {
        let mut file = File { pdf: pdf_writer::Pdf::new(), next_id: Ref::new(1) };
        let painter = |(fonts, [regular, bold]): (&&'a Fonts, [&'static [u8]; 2])| Painter {
            regular: EmbeddedFont::new(fonts.face(Weight::Regular), Name(regular)),
            bold: EmbeddedFont::new(fonts.face(Weight::Bold), Name(bold)),
            resolution,
            unsupported: BTreeSet::new(),
        };
        let names: [[&[u8]; 2]; 2] = [[b"R", b"B"], [b"S", b"C"]];
        let (painters, ids) = (families.iter().zip(names).map(painter).collect(), [(); 4].map(|()| file.new_id()));
        Self { file, painters, ids, page_ids: Vec::new() }
    }

    pub(crate) fn add(&mut self, pages: &[Page], family: usize) -> Result<(), Error> {
        let (file, [_, _, page_tree, resources]) = (&mut self.file, self.ids);
        for page in pages {
            let contents = file.add_stream(&self.painters[family].draw(page)?);
            let id = file.new_id();
            let size = Rect::new(0.0, 0.0, page.size.0, page.size.1);
            file.pdf.page(id).parent(page_tree).media_box(size).contents(contents).pair(Name(b"Resources"), resources);
            self.page_ids.push(id);
        }
        Ok(())
    }

    pub(crate) fn finish(self, title: &str, mut warnings: Vec<Warning>) -> Result<Pdf, Error> {
        let Self { mut file, painters, ids: [catalog, info, page_tree, resources], page_ids } = self;
        let (mut used_fonts, pages) = (Vec::new(), page_ids.len());
        for font in painters.iter().flat_map(|painter| [&painter.regular, &painter.bold]).filter(|font| font.is_used())
        {
            used_fonts.push((font.name, font.write(&mut file)?));
        }
        file.pdf.indirect(resources).dict().insert(Name(b"Font")).dict().pairs(used_fonts);
        file.pdf.pages(page_tree).count(pages as i32).kids(page_ids).finish();
        file.pdf.catalog(catalog).pages(page_tree);
        file.pdf.document_info(info).title(TextStr(title));
        warnings
            .extend(painters.into_iter().flat_map(|painter| painter.unsupported).map(Warning::UnsupportedCharacter));
        Ok(Pdf { bytes: file.pdf.finish(), pages, warnings })
    }
}

impl File {
    fn new_id(&mut self) -> Ref {
        self.next_id.bump()
    }

    fn add_stream(&mut self, data: &[u8]) -> Ref {
        const COMPRESSION_LEVEL: u8 = 6;
        let id = self.new_id();
        let compressed = miniz_oxide::deflate::compress_to_vec_zlib(data, COMPRESSION_LEVEL);
        self.pdf.stream(id, &compressed).filter(Filter::FlateDecode);
        id
    }
}

impl Painter<'_> {
    fn draw(&mut self, page: &Page) -> Result<Vec<u8>, Error> {
        let (mut shaded, mut black, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        for mark in &page.marks {
            match mark {
                Mark::Text(text) => texts.push(text),
                Mark::Black(area) => black.push(*area),
                Mark::Shade(area) => shaded.push(*area),
                Mark::Bars(bars) => {
                    let dots = barcode::in_dots(bars, self.resolution)?;
                    black.extend(dots.into_iter().map(|bar| bar_area(bar, self.resolution)));
                }
                Mark::Image(bitmap, area) => black.extend(pixel_runs(bitmap, *area)),
            }
        }
        let mut content = Content::new();
        // Marks are measured from the top of the page, and PDF measures from the bottom.
        content.transform([1.0, 0.0, 0.0, -1.0, 0.0, page.size.1]);
        fill(&mut content, SHADE, &shaded);
        fill(&mut content, BLACK, &black);
        for text in texts {
            self.draw_text(&mut content, text);
        }
        Ok(content.finish().into_vec())
    }

    fn draw_text(&mut self, content: &mut Content, text: &Text) {
        let font = if text.weight == Weight::Bold { &mut self.bold } else { &mut self.regular };
        let mut codes = Vec::new();
        for character in text.text.chars() {
            let drawn = font.face.glyph(character).character;
            if drawn != character {
                self.unsupported.insert(character);
            }
            codes.extend(font.code_for(drawn).to_be_bytes());
        }
        content.set_fill_gray(if text.is_white { WHITE } else { BLACK });
        content.begin_text().set_font(font.name, text.size);
        content.set_text_matrix([text.stretch, 0.0, 0.0, -1.0, text.x, text.baseline]);
        content.show(Str(&codes)).end_text();
    }
}

/// A bar is drawn slightly narrower than its dots, so that no rasteriser rounds it into the next dot.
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

fn fill(content: &mut Content, grey: f32, areas: &[Area]) {
    let mut visible = areas.iter().filter(|area| area.width > 0.0 && area.height > 0.0).peekable();
    if visible.peek().is_none() {
        return;
    }
    content.set_fill_gray(grey);
    for area in visible {
        content.rect(area.x, area.y, area.width, area.height);
    }
    content.fill_nonzero();
}
