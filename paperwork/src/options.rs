//! Rendering options.

use tnt_bindings::shipping::Layout;

/// The paper that labels are printed on. The other documents are always A4.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LabelStock {
    /// One label on each 4 × 6 inch page, for thermal printers.
    #[default]
    Thermal,
    /// Four labels on each A4 page.
    A4,
}

/// How to render a document.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Options {
    pub(crate) layout: Option<Layout>,
    pub(crate) stock: LabelStock,
    pub(crate) allows_unusable: bool,
}

impl Options {
    /// Uses this layout, even if the document names another.
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Prints labels on this stock.
    pub fn label_stock(self, stock: LabelStock) -> Self {
        Self { stock, ..self }
    }

    /// Also renders a paper that cannot be used, and gives the cause as a warning.
    pub fn allow_unusable(self) -> Self {
        Self { allows_unusable: true, ..self }
    }
}

/// The resolution of a thermal printer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resolution {
    /// 203 dots per inch, or 8 per millimetre.
    #[default]
    Dpi203,
    /// 300 dots per inch.
    Dpi300,
}

impl Resolution {
    /// The width of a dot, in points.
    pub(crate) fn dot(self) -> f32 {
        72.0 / if self == Self::Dpi203 { 203.0 } else { 300.0 }
    }
}
