//! The kinds of print document, and which of them a consignment needs.

use std::fmt;

use super::{
    Address, ConsignmentKind, ConsignmentNumber, Country, Depot, Details, DocumentStatus, PrintDocument, PrintResult,
    PrintedConsignment, PrintedPackage, PrintedParty, ShipmentResult,
};
use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::finding::quote;
use crate::runtime::value::{ValueError, parse_variant};

/// A document that can be fetched after a request is submitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum DocumentKind {
    /// The address labels.
    Label,
    /// The consignment notes.
    #[cfg_attr(feature = "serde", serde(rename = "connote"))]
    ConsignmentNote,
    /// The manifest, in detail or as a summary.
    Manifest,
    /// The commercial invoices.
    Invoice,
}

/// How a document is meant to be printed. A manifest has two layouts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Layout {
    /// An address label for each parcel.
    Label,
    /// A consignment note for each consignment.
    ConsignmentNote,
    /// A manifest with each consignment's packages.
    DetailManifest,
    /// A manifest with one line for each consignment.
    SummaryManifest,
    /// A commercial invoice for each consignment.
    Invoice,
}

/// The documents that PRINT/REQUIRED produces. TNT goes by the countries alone, so this has no invoice for a territory
/// such as the Canary Islands. [`Details::customs_border`] says whether goods need one.
pub fn required_documents(kind: ConsignmentKind, origin: &Country, destination: &Country) -> &'static [DocumentKind] {
    use DocumentKind::{ConsignmentNote, Label, Manifest};
    match kind {
        ConsignmentKind::Documents => &[Label, ConsignmentNote, Manifest],
        _ if origin.is_in_eu() && destination.is_in_eu() => &[Label, Manifest],
        // TNT's table dates from when the UK was in the EU. Goods within the UK still do not go through customs.
        _ if *origin == "GB" && *destination == "GB" => &[Label, Manifest],
        _ => DocumentKind::ALL,
    }
}

impl DocumentKind {
    /// Every kind.
    pub const ALL: &'static [Self] = &[Self::Label, Self::ConsignmentNote, Self::Manifest, Self::Invoice];

    /// TNT's name for the document, in lower case: `label`, `connote`, `manifest` or `invoice`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Label => "label",
            Self::ConsignmentNote => "connote",
            Self::Manifest => "manifest",
            Self::Invoice => "invoice",
        }
    }
}

impl fmt::Display for DocumentKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl AsRef<str> for DocumentKind {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl std::str::FromStr for DocumentKind {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let names: Vec<&str> = Self::ALL.iter().map(|kind| kind.as_str()).collect();
        match parse_variant(text.trim(), &names) {
            Ok((index, _)) => Ok(Self::ALL[index]),
            Err(fault) => Err(ValueError(format!("{} {}", quote(text), fault.cause()))),
        }
    }
}

/// A manifest gives the detail layout.
impl From<DocumentKind> for Layout {
    fn from(kind: DocumentKind) -> Self {
        match kind {
            DocumentKind::Label => Self::Label,
            DocumentKind::ConsignmentNote => Self::ConsignmentNote,
            DocumentKind::Manifest => Self::DetailManifest,
            DocumentKind::Invoice => Self::Invoice,
        }
    }
}

const STYLESHEET: &str = "xml-stylesheet";
const STYLESHEETS: [(Layout, &str); 5] = [
    (Layout::Label, "HTMLAddressLabelRenderer.xsl"),
    (Layout::ConsignmentNote, "HTMLConsignmentNoteRenderer.xsl"),
    (Layout::DetailManifest, "HTMLManifestRenderer.xsl"),
    (Layout::SummaryManifest, "HTMLSummaryManifestRenderer.xsl"),
    (Layout::Invoice, "HTMLCommercialInvoiceRenderer.xsl"),
];

impl PrintDocument {
    /// The layout named by the document's `xml-stylesheet` instruction. yaserde's reader skips that instruction, so a
    /// document read through yaserde has no layout.
    pub fn layout(&self) -> Option<Layout> {
        let data = self.extras.iter().find_map(|extra| stylesheet(extra.markup()))?;
        STYLESHEETS.iter().find(|(_, file)| data.contains(file)).map(|&(layout, _)| layout)
    }

    /// Marks the consignment with this number as dangerous goods if its `details` say so. TNT's own documents may lack
    /// the mark.
    pub fn mark_dangerous_goods(&mut self, number: &ConsignmentNumber, details: &Details) {
        for shown in
            self.consignments.iter_mut().filter(|shown| details.is_marked_dangerous() && shown.has_number(number))
        {
            shown.dangerous_goods = Some(true);
            shown.un_number = shown.un_number.take().or(details.un_number.clone());
        }
    }

    /// Sets the layout, by writing an `xml-stylesheet` instruction with the file name of TNT's stylesheet.
    pub fn set_layout(&mut self, layout: Layout) {
        self.extras.0.retain(|extra| stylesheet(extra.markup()).is_none());
        for (_, file) in STYLESHEETS.iter().filter(|(candidate, _)| *candidate == layout) {
            let data = format!(r#"href="{file}" type="text/xsl""#);
            self.extras.push(Anchor::Start, Markup::Instruction { target: STYLESHEET.to_owned(), data });
        }
    }
}

fn stylesheet(markup: &Markup) -> Option<&str> {
    match markup {
        Markup::Instruction { target, data } if target == STYLESHEET => Some(data),
        _ => None,
    }
}

impl PrintedConsignment {
    /// The package lines, without duplicates. UK domestic documents repeat the lines inside PACKAGES, so that list is
    /// used only if there is no other.
    pub fn all_packages(&self) -> impl Iterator<Item = &PrintedPackage> {
        let wrapped = self.wrapped_packages.iter().filter(|_| self.packages.is_empty());
        self.packages.iter().chain(wrapped.flat_map(|wrapped| &wrapped.packages))
    }

    /// The UK collection depot and delivery depot, in that order, from the header or the consignment.
    pub fn depots(&self) -> [Option<&Depot>; 2] {
        let header = self.header.as_ref();
        let delivery = self.delivery_depot.as_ref().or(header.and_then(|header| header.delivery_depot.as_ref()));
        [header.and_then(|header| header.collection_depot.as_ref()), delivery]
    }

    /// The options that are set, each as its code and name.
    pub fn options(&self) -> impl Iterator<Item = &str> {
        [&self.option1, &self.option2, &self.option3, &self.option4, &self.option5]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    /// The sender.
    pub fn sender(&self) -> Option<&PrintedParty> {
        self.header.as_ref()?.sender.as_ref()
    }

    /// The collection address, or else the sender's.
    pub fn origin(&self) -> Option<&PrintedParty> {
        self.header.as_ref()?.collection.as_ref().filter(|party| has_address(party)).or(self.sender())
    }

    /// The delivery address, or else the receiver's.
    pub fn destination(&self) -> Option<&PrintedParty> {
        self.delivery.as_ref().filter(|party| has_address(party)).or(self.receiver.as_ref())
    }

    /// Whether the consignment uses the UK domestic label and consignment note.
    pub fn is_uk_domestic(&self) -> bool {
        self.market_type.as_deref() == Some("DOMESTIC")
            && self.origin_country.as_ref().is_some_and(|country| *country == "GB")
    }

    /// Whether the document shows this number for the consignment, with or without the letters.
    pub fn has_number(&self, number: &ConsignmentNumber) -> bool {
        self.number.as_ref().is_some_and(|own| own.is_same_as(number))
    }

    /// Whether this could be the consignment with these details.
    ///
    /// It compares the customer reference, and the receiver's company, first street line and postcode. Only letters and
    /// digits are compared, and a value that the document does not show is ignored.
    pub fn is_for(&self, details: &Details) -> bool {
        let parties = [(&self.receiver, &details.receiver.address), (&self.delivery, details.destination())];
        let has_parties = parties.iter().all(|(party, own)| party.as_ref().is_none_or(|party| party.is_at(own)));
        has_parties && matches_if_shown(&self.customer_reference, details.customer_reference.as_deref())
    }
}

impl PrintedParty {
    /// Whether this could be the party at this address. It compares the company, the first street line and the postcode,
    /// in the same way as [`PrintedConsignment::is_for`].
    pub fn is_at(&self, address: &Address) -> bool {
        matches_if_shown(&self.company, Some(&address.company))
            && matches_if_shown(&self.street1, Some(&address.street1))
            && matches_if_shown(&self.postcode, address.postcode.as_deref())
    }
}

fn matches_if_shown(shown: &Option<String>, own: Option<&str>) -> bool {
    let plain = |text: Option<&str>| -> String {
        let characters = text.unwrap_or_default().chars();
        characters.filter(|character| character.is_alphanumeric()).flat_map(char::to_uppercase).collect()
    };
    let shown = plain(shown.as_deref());
    shown.is_empty() || shown == plain(own)
}

fn has_address(party: &PrintedParty) -> bool {
    party.company.is_some() || party.street1.is_some() || party.city.is_some()
}

impl PrintResult {
    /// What the result says about one document.
    pub fn status(&self, kind: DocumentKind) -> Option<&DocumentStatus> {
        match kind {
            DocumentKind::Label => self.label.as_ref(),
            DocumentKind::ConsignmentNote => self.consignment_note.as_ref(),
            DocumentKind::Manifest => self.manifest.as_ref(),
            DocumentKind::Invoice => self.invoice.as_ref(),
        }
    }
}

impl ShipmentResult {
    /// The documents marked CREATED. Fetching any other document fails.
    pub fn created_documents(&self) -> Vec<DocumentKind> {
        let status = |kind: DocumentKind| self.print.as_ref()?.status(kind)?.status.as_deref();
        DocumentKind::ALL.iter().copied().filter(|&kind| status(kind) == Some("CREATED")).collect()
    }
}
