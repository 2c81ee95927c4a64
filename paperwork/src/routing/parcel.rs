//! The data for one label, shared by all routing layouts.

use tnt_bindings::label::{self, PrintedAddress, Rendered, Response, RoutedPiece, Routing, Symbology};
use tnt_bindings::shipping::ServiceOption;

use super::pen::WIDTH;
use crate::barcode::Barcode;
use crate::report::{Error, Warning};

/// The maximum number of depots that fit on the standard label.
pub(super) const MAX_STOPS: usize = 4;
/// The maximum number of characters of the instructions that the French label prints.
pub(super) const MAX_INSTRUCTION_CHARS: usize = 65;

pub(super) struct Parcel<'a> {
    pub routing: &'a Routing,
    pub piece: &'a RoutedPiece,
    pub number: &'a str,
    pub barcode: &'a label::Barcode,
}

pub(super) fn parcels<'a>(response: &'a Response, warnings: &mut Vec<Warning>) -> Result<Vec<Parcel<'a>>, Error> {
    let mut parcels = Vec::new();
    for (consignment, position) in response.consignments.iter().zip(1..) {
        let missing = |element: &'static str| Error::Missing { consignment: position, element };
        let routing = consignment.routing.as_ref().ok_or(missing("consignmentLabelData"))?;
        let number = routing.number.as_ref().ok_or(missing("consignmentNumber"))?.as_str();
        for piece in &consignment.pieces {
            let barcode = piece.barcode.as_ref().filter(|barcode| barcode.data.is_some()).ok_or(missing("barcode"))?;
            if let Some(Err(cause)) = parcels.push_mut(Parcel { routing, piece, number, barcode }).customer_barcode() {
                warnings.push(Warning::Inconsistent(format!("{number} has no barcode of its reference: {cause}")));
            }
        }
        let last = parcels.last().filter(|_| !consignment.pieces.is_empty()).ok_or(missing("pieceLabelData"))?;
        warnings.extend(last.what_is_left_out().map(|what| Warning::Inconsistent(format!("{number} has {what}"))));
        warnings.extend(last.lacks_hazard_mark().then(|| Warning::NoHazardMark(number.to_owned())));
        warnings.extend(consignment.is_test_label().then(|| Warning::TestLabel(number.to_owned())));
    }
    let refused = response.broken_rules.iter().map(|rule| (&rule.key, rule.to_string()));
    for (key, cause) in refused.chain(response.faults.iter().map(|fault| (&fault.key, "TNT failed".to_owned()))) {
        warnings.push(Warning::Inconsistent(format!(
            "{} has no label: {cause}",
            key.as_deref().unwrap_or("a consignment")
        )));
    }
    if parcels.is_empty() { Err(Error::NoConsignments) } else { Ok(parcels) }
}

impl Parcel<'_> {
    /// Whether this is a domestic label for `country`.
    pub(super) fn is_domestic_in(&self, country: &str) -> bool {
        let origin = self.routing.sender.as_ref().and_then(|sender| sender.country.as_ref());
        origin.is_some_and(|origin| *origin == country)
            && self.routing.market.as_ref().is_some_and(|market| text(&market.text) == "DOM")
    }

    pub(super) fn has_option(&self, id: &str) -> bool {
        self.routing.options.iter().any(|option| text(&option.id) == id)
    }

    /// Whether the label says HAZARDOUS.
    pub(super) fn has_hazard_mark(&self) -> bool {
        self.has_option(ServiceOption::HAZARDOUS.as_str())
    }

    fn lacks_hazard_mark(&self) -> bool {
        let mut options = self.routing.options.iter().map(|option| ServiceOption::from(text(&option.id)));
        !self.has_hazard_mark() && options.any(|option| option.is_dangerous_goods())
    }

    pub(super) fn product(&self) -> &str {
        self.routing.product.as_ref().map_or("", |product| text(&product.text))
    }

    /// The option's name if there is one option, or the options' codes if there are several.
    pub(super) fn options(&self) -> String {
        match &self.routing.options[..] {
            [only] => only.text.as_deref().unwrap_or(text(&only.id)).to_owned(),
            several => several.iter().map(|option| text(&option.id)).collect::<Vec<_>>().join(" "),
        }
    }

    pub(super) fn count(&self, word: &str) -> String {
        let [own, total] = [self.piece.number, self.routing.total_pieces]
            .map(|number| number.map_or("?".to_owned(), |number| number.to_string()));
        format!("{own} {word} {total}")
    }

    pub(super) fn account(&self) -> &str {
        self.routing.account.as_ref().map_or("", |account| text(&account.number))
    }

    pub(super) fn contact_name(&self) -> &str {
        self.routing.contact.as_ref().map_or("", |contact| text(&contact.name))
    }

    pub(super) fn collection_date(&self, format: &str) -> String {
        self.routing.collection_date.map(|date| date.strftime(format).to_string()).unwrap_or_default()
    }

    /// The barcode of the customer's reference, which only the French label has. A parcel can be delivered without it,
    /// so an error here causes only a warning.
    pub(super) fn customer_barcode(&self) -> Option<Result<Barcode, Error>> {
        let barcode = self
            .piece
            .customer_barcode
            .as_ref()
            .filter(|barcode| barcode.data.is_some() && self.is_domestic_in("FR"))?;
        let too_wide = || Error::Barcode(text(&barcode.data).chars().take(40).collect());
        Some(
            encode(barcode)
                .and_then(|code| if code.min_area_width() <= WIDTH - 2.0 { Ok(code) } else { Err(too_wide()) }),
        )
    }

    fn what_is_left_out(&self) -> Option<String> {
        if self.is_domestic_in("FR") {
            let is_long = text(&self.routing.instructions).chars().count() > MAX_INSTRUCTION_CHARS;
            return is_long.then(|| {
                format!("longer instructions than the {MAX_INSTRUCTION_CHARS} characters that its label prints")
            });
        }
        let is_long = self.routing.route.as_ref().is_some_and(|route| route.stops.len() > MAX_STOPS);
        is_long.then(|| format!("more depots on its way than the {MAX_STOPS} that its label prints"))
    }
}

pub(super) fn text(value: &Option<String>) -> &str {
    value.as_deref().unwrap_or_default()
}

pub(super) fn printed(value: &Option<Rendered>) -> &str {
    value.as_ref().and_then(Rendered::printed).unwrap_or_default()
}

/// The five lines of an address. The province and the third address line are never printed.
pub(super) fn address_lines(address: &Option<PrintedAddress>, postcode_first: bool) -> [String; 5] {
    let Some(address) = address else { return Default::default() };
    let (town, postcode) = (text(&address.town), text(&address.postcode));
    let place = if postcode_first { format!("{postcode} {town}") } else { format!("{town} {postcode}") };
    let country = address.country.as_ref().map_or("", |country| country.as_str());
    [text(&address.name), text(&address.street1), text(&address.street2), &place, country].map(str::to_owned)
}

pub(super) fn encode(barcode: &label::Barcode) -> Result<Barcode, Error> {
    let data = text(&barcode.data);
    match &barcode.symbology {
        Some(kind) if *kind == Symbology::CODE_128_C => Barcode::code128_c(data),
        Some(kind) if *kind == Symbology::CODE_128_B => Barcode::code128_b(data),
        Some(kind) if *kind == Symbology::INTERLEAVED_2_OF_5 => Barcode::interleaved_2_of_5(data),
        other => Err(Error::Symbology(other.iter().flat_map(|kind| kind.as_str().chars()).take(20).collect())),
    }
}
