//! Many papers in one file.

use tnt_bindings::label::Response;
use tnt_bindings::shipping::{Layout, PrintDocument};

use crate::font::Fonts;
use crate::page::Page;
use crate::report::require_usable;
use crate::{Additions, Error, LabelStock, Options, Pdf, Resolution, Warning, Zpl, layouts, pdf, routing, zpl};

/// Neighbours are laid out together, so that their labels share sheets of A4, but only so many at once.
const CONSIGNMENTS_AT_ONCE: usize = 200;

/// Papers that are printed as one file, in the order in which they are added. Address labels and routing labels can be
/// mixed.
#[derive(Debug, Clone, Default)]
pub struct Stack {
    parts: Vec<Part>,
}

#[derive(Debug, Clone)]
enum Part {
    Document(PrintDocument, Layout),
    /// With its own reason for export.
    Invoice(PrintDocument, String),
    Routing(Response),
}

impl Stack {
    /// Adds a document. A manifest keeps pages and totals of its own.
    pub fn add(&mut self, mut document: PrintDocument, layout: Layout) {
        match self.parts.last_mut() {
            Some(Part::Document(last, Layout::Label))
                if layout == Layout::Label && last.consignments.len() < CONSIGNMENTS_AT_ONCE =>
            {
                last.consignments.append(&mut document.consignments);
            }
            _ => self.parts.push(Part::Document(document, layout)),
        }
    }

    /// Adds an invoice whose reason for export differs from that of the others.
    pub fn add_invoice(&mut self, document: PrintDocument, export_reason: impl Into<String>) {
        self.parts.push(Part::Invoice(document, export_reason.into()));
    }

    /// Adds the routing labels in an ExpressLabel reply.
    pub fn add_routing(&mut self, mut response: Response) {
        match self.parts.last_mut() {
            Some(Part::Routing(last)) if last.consignments.len() < CONSIGNMENTS_AT_ONCE => {
                last.consignments.append(&mut response.consignments);
            }
            _ => self.parts.push(Part::Routing(response)),
        }
    }

    /// Whether nothing was added.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Renders it as [`render_with`](crate::render_with) renders one document. Each paper has its own layout.
    pub fn render(&self, options: Options, additions: &Additions) -> Result<Pdf, Error> {
        let (families, mut warnings) = ([Fonts::condensed()?, Fonts::arial()?], Vec::new());
        let mut writer = pdf::Writer::new(&families.each_ref(), Resolution::default());
        for part in &self.parts {
            let (pages, _) = part.lay_out(options.stock, additions, &mut warnings)?;
            writer.add(&pages, usize::from(matches!(part, Part::Routing(_))))?;
        }
        let layout = self.parts.first().map_or(Layout::Label, Part::layout);
        let pdf = writer.finish(layouts::title(layout), warnings)?;
        if options.allows_unusable { Ok(pdf) } else { require_usable(&pdf.warnings).map(|()| pdf) }
    }

    /// Renders labels as ZPL.
    pub fn render_zpl(&self, resolution: Resolution, options: Options, additions: &Additions) -> Result<Zpl, Error> {
        let mut all = Zpl { text: String::new(), labels: 0, warnings: Vec::new() };
        for part in &self.parts {
            if part.layout() != Layout::Label {
                return Err(Error::NotALabel);
            }
            let (pages, fonts) = part.lay_out(LabelStock::Thermal, additions, &mut all.warnings)?;
            let own = zpl::write(&pages, &fonts, resolution, std::mem::take(&mut all.warnings))?;
            all = Zpl { text: all.text + &own.text, labels: all.labels + own.labels, warnings: own.warnings };
        }
        if options.allows_unusable { Ok(all) } else { require_usable(&all.warnings).map(|()| all) }
    }
}

impl Part {
    fn layout(&self) -> Layout {
        match self {
            Self::Document(_, layout) => *layout,
            Self::Invoice(..) => Layout::Invoice,
            Self::Routing(_) => Layout::Label,
        }
    }

    /// Each part has fonts of its own, because those limit the work for one document.
    fn lay_out(
        &self,
        stock: LabelStock,
        additions: &Additions,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Vec<Page>, Fonts), Error> {
        let fonts = if let Self::Routing(_) = self { Fonts::arial()? } else { Fonts::condensed()? };
        let pages = match self {
            Self::Document(document, layout) => crate::lay_out(document, *layout, stock, additions, &fonts, warnings)?,
            Self::Invoice(document, reason) => {
                let additions = additions.clone().export_reason(reason);
                crate::lay_out(document, Layout::Invoice, stock, &additions, &fonts, warnings)?
            }
            Self::Routing(response) => routing::lay_out(response, stock, additions.logo.as_ref(), &fonts, warnings)?,
        };
        Ok((pages, fonts))
    }
}
