//! The positions of labels on a page.

use crate::options::LabelStock;
use crate::page::{A4, Area, Page};

pub(crate) const MAX_PER_DOCUMENT: u64 = 10_000;

/// The page size, and the area of each label on the page. `thermal` is the page size for thermal stock.
pub(crate) fn places(stock: LabelStock, thermal: (f32, f32)) -> ((f32, f32), Vec<Area>) {
    match stock {
        LabelStock::Thermal => (thermal, vec![Page::new(thermal).area().inset(6.0)]),
        LabelStock::A4 => {
            let mut sheet = Page::new(A4).area().inset(13.0);
            let halves = [sheet.take_top(sheet.height / 2.0), sheet];
            (A4, halves.iter().flat_map(|half| half.columns(&[1.0, 1.0])).map(|quarter| quarter.inset(4.0)).collect())
        }
    }
}
