//! Lays out rows of boxes on A4 pages, and starts a new page when one is full.

use crate::barcode::Barcode;
use crate::font::Fonts;
use crate::logo::Logo;
use crate::page::{A4, Area, Mark, Page};
use crate::report::Error;
use crate::text::{Align, Block, draw_cells};

const MARGIN: f32 = 36.0;
const HEAD_HEIGHT: f32 = 40.0;
const FOOT_HEIGHT: f32 = 16.0;
const GAP: f32 = 8.0;
pub(crate) const BODY_SIZE: f32 = 8.5;

/// One document, whose pages are numbered together.
pub(crate) struct Flow<'a> {
    fonts: &'a Fonts,
    done: Vec<Page>,
    page: Page,
    free: Area,
}

/// A column's heading, share of the width, and alignment.
pub(crate) type Column = (&'static str, f32, Align);

impl<'a> Flow<'a> {
    pub(crate) fn new(fonts: &'a Fonts) -> Self {
        Self { fonts, done: Vec::new(), page: Page::new(A4), free: body() }
    }

    pub(crate) fn gap(&mut self) {
        self.free.take_top(GAP.min(self.free.height));
    }

    /// Starts a new page if less than `height` is left on the current page. Returns whether it started one.
    pub(crate) fn keep_together(&mut self, height: f32) -> bool {
        let must_break = height > self.free.height && !self.page.marks.is_empty();
        if must_break {
            self.done.push(std::mem::replace(&mut self.page, Page::new(A4)));
            self.free = body();
        }
        must_break
    }

    /// Adds a row of boxes of equal width.
    pub(crate) fn row(&mut self, cells: &[Block]) -> Result<(), Error> {
        self.tall_row(&vec![1.0; cells.len()], cells, 0.0)
    }

    pub(crate) fn tall_row(&mut self, shares: &[f32], cells: &[Block], least_height: f32) -> Result<(), Error> {
        let area = self.take(self.height(shares, cells).max(least_height));
        draw_cells(&mut self.page, area, shares, cells, self.fonts)
    }

    pub(crate) fn barcode(&mut self, barcode: &Barcode, height: f32, caption: &Block) -> Result<(), Error> {
        let mut area = self.take(height + caption.height(body().width, self.fonts));
        barcode.draw(&mut self.page, area.take_top(height));
        caption.draw(&mut self.page, area, self.fonts)
    }

    /// Adds a table whose headings repeat on each page. If `has_totals` is true, the last row is bold.
    pub(crate) fn table(&mut self, columns: &[Column], rows: &[Vec<String>], has_totals: bool) -> Result<(), Error> {
        let shares: Vec<_> = columns.iter().map(|&(_, share, _)| share).collect();
        let headings: Vec<_> =
            columns.iter().map(|&(heading, _, align)| Block::default().bold(heading, 7.0).aligned(align)).collect();
        let heading_height = self.height(&shares, &headings);
        for (index, row) in rows.iter().enumerate() {
            let write = if has_totals && index + 1 == rows.len() { Block::bold } else { Block::text };
            let cells: Vec<_> = row
                .iter()
                .zip(columns)
                .map(|(text, &(.., align))| write(Block::default(), text, 8.0).aligned(align))
                .collect();
            let height = self.height(&shares, &cells).min(body().height - heading_height);
            if self.keep_together(height + if index == 0 { heading_height } else { 0.0 }) || index == 0 {
                let area = self.take(heading_height);
                self.page.marks.push(Mark::Shade(area));
                draw_cells(&mut self.page, area, &shares, &headings, self.fonts)?;
            }
            draw_cells(&mut self.page, self.free.take_top(height), &shares, &cells, self.fonts)?;
        }
        Ok(())
    }

    /// Adds a header (logo, title and subject) and a page number to every page.
    pub(crate) fn finish(mut self, title: &str, subject: &Block, logo: Option<&Logo>) -> Result<Vec<Page>, Error> {
        self.done.push(self.page);
        let count = self.done.len();
        for (page, number) in self.done.iter_mut().zip(1..) {
            let mut area = page.area().inset(MARGIN);
            let head = area.take_top(HEAD_HEIGHT).columns(&[0.7, 2.0, 2.0]);
            match logo {
                Some(logo) => page.marks.push(logo.within(head[0].inset(3.0))),
                None => Block::default().bold("TNT", 24.0).draw(page, head[0], self.fonts)?,
            }
            Block::default().bold(title, 18.0).draw(page, head[1], self.fonts)?;
            subject.clone().aligned(Align::Right).draw(page, head[2], self.fonts)?;
            area.take_top(body().height);
            Block::default()
                .text(format!("Page {number} of {count}"), 7.5)
                .aligned(Align::Right)
                .draw(page, area, self.fonts)?;
        }
        Ok(self.done)
    }

    fn height(&self, shares: &[f32], cells: &[Block]) -> f32 {
        body()
            .columns(shares)
            .iter()
            .zip(cells)
            .map(|(column, cell)| cell.height(column.width, self.fonts))
            .fold(0.0, f32::max)
    }

    /// Reserves space for a row. A row that is taller than a page gets one whole page, and its content shrinks to fit.
    fn take(&mut self, height: f32) -> Area {
        self.keep_together(height);
        self.free.take_top(height.min(self.free.height))
    }
}

fn body() -> Area {
    let mut area = Page::new(A4).area().inset(MARGIN);
    area.take_top(HEAD_HEIGHT);
    area.take_top(area.height - FOOT_HEIGHT)
}
