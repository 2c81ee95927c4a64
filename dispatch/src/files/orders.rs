//! Turns the rows of an orders file into orders.

use std::collections::HashMap;
use std::sync::Arc;

use tnt_bindings::prelude::*;

use super::columns::{Column, Level};
use super::config::Config;
use super::table::{Table, cell};
use super::{FileError, numbers};
use crate::fault::OrderFault;
use crate::order::{Direction, Item, Length, Order, Parcel, Party, Source, Weight};

/// The most rows that an orders file may have.
pub const MOST_ROWS: usize = 500_000;

/// The names of which a file needs at least one, unless the settings give a default.
const REQUIRED: [&[&str]; 11] = [
    &["order"],
    &["company", "contact"],
    &["street"],
    &["city"],
    &["country"],
    &["phone"],
    &["service"],
    &["parcel_weight"],
    &["length"],
    &["width"],
    &["height"],
];

/// An orders file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sheet {
    /// In the order of their first rows. [`dispatch`](crate::dispatch) reports the cells that could not be read, and names
    /// the line and the column of every fault.
    pub orders: Vec<Order>,
    /// The headings that name none of our columns.
    pub ignored: Vec<String>,
}

#[derive(Clone, Copy)]
struct Cell<'a> {
    column: Column,
    text: &'a str,
    /// `None` for a default.
    line: Option<usize>,
}

/// The cells of one order, parcel or item, with its first line.
#[derive(Default)]
struct Cells<'a>(usize, Vec<Cell<'a>>);

#[derive(Default)]
struct Rows<'a> {
    order: Cells<'a>,
    /// The lines that may not mean what they say, each with the column and the doubt.
    doubts: Vec<(usize, &'static str, String)>,
    parcels: Vec<(String, Cells<'a>, Vec<Cells<'a>>)>,
}

/// Reads the text of an orders file. An error is about the whole file.
pub fn read_orders(text: &str, config: &Config) -> Result<Sheet, FileError> {
    let table = Table::read(text, config)?;
    let headings: Vec<_> =
        table.columns.iter().filter_map(|(heading, own)| Some((own.as_ref()?.name, heading.clone()))).collect();
    let is_given = |name: &&str| {
        headings.iter().any(|own| own.0 == *name) || config.defaults.iter().any(|own| own.0.name == *name)
    };
    let missing = REQUIRED.iter().filter(|names| !names.iter().any(is_given));
    let missing: Vec<String> =
        missing.map(|names| Vec::from_iter(names.iter().map(|own| Column::usual(own))).join(" or ")).collect();
    if !missing.is_empty() {
        let advice = "add them, map your own names under [columns], or give a value under [defaults]";
        return Err(FileError(format!("these columns are missing: {}; {advice}", missing.join(", "))));
    }
    let (mut all, mut positions, mut numbers) = (Vec::<Rows<'_>>::new(), HashMap::new(), Vec::new());
    let (mut position, mut seen) = (0, HashMap::new());
    for (line, row) in &table.rows {
        let cells = table
            .columns
            .iter()
            .zip(row)
            .filter_map(|((_, own), text)| Some(Cell { column: (*own)?, text: cell(text), line: Some(*line) }));
        let cells: Vec<Cell<'_>> = cells.filter(|own| !own.text.is_empty()).collect();
        numbers.extend(cells.iter().filter(|own| own.column.is_number()).map(|own| own.text));
        let id = cells.iter().find(|own| own.column.name == "order").map(|own| own.text);
        // A row with no ID may continue the order above it, which therefore must not ship without it.
        position = id.map_or(position, |id| *positions.entry(id).or_insert(all.len()));
        all.resize_with(all.len().max(position + 1), || Rows { order: Cells(*line, Vec::new()), ..Rows::default() });
        let rows = &mut all[position];
        let has_item = cells.iter().any(|own| own.column.level == Level::Item);
        match (id, seen.insert(Vec::from_iter(row.iter()), *line)) {
            (None, _) => rows.doubts.push((*line, "order", "it needs a value on every row".to_owned())),
            (_, Some(first)) if has_item => {
                let doubt = format!("this row repeats line {first}; remove it, or add its quantity there");
                rows.doubts.push((*line, "item", doubt));
            }
            _ => rows.add(*line, &cells),
        }
    }
    let (mark, headings) = (numbers::decimal_mark(numbers.into_iter(), table.delimiter), Arc::new(headings));
    let reader = || Reader {
        config,
        mark,
        source: Source { headings: headings.clone(), ..Source::default() },
        place: (None, None),
    };
    let ignored =
        table.columns.iter().filter(|(heading, own)| own.is_none() && !heading.is_empty() && !config.ignores(heading));
    Ok(Sheet {
        orders: all.iter().map(|rows| reader().order(rows)).collect(),
        ignored: ignored.map(|own| own.0.clone()).collect(),
    })
}

impl<'a> Rows<'a> {
    fn add(&mut self, line: usize, cells: &[Cell<'a>]) {
        let of = |level: Level| cells.iter().copied().filter(move |own| own.column.level == level);
        self.order.1.extend(of(Level::Order));
        let name = cells.iter().find(|own| own.column.name == "parcel").map(|own| own.text.to_lowercase());
        let position = match name {
            // A row that only adds an item belongs to the parcel above it.
            None if of(Level::Parcel).next().is_none() && self.parcels.len() == 1 => 0,
            name => {
                let name = name.unwrap_or_default();
                self.parcels.iter().position(|own| own.0 == name).unwrap_or_else(|| {
                    self.parcels.push((name, Cells(line, Vec::new()), Vec::new()));
                    self.parcels.len() - 1
                })
            }
        };
        let (_, parcel, items) = &mut self.parcels[position];
        parcel.1.extend(of(Level::Parcel));
        items.extend(of(Level::Item).next().map(|_| Cells(line, of(Level::Item).collect())));
    }
}

struct Reader<'a> {
    config: &'a Config,
    mark: Option<char>,
    source: Source,
    /// The parcel and the item that are being read.
    place: (Option<usize>, Option<usize>),
}

impl<'a> Reader<'a> {
    fn order(mut self, Rows { order: own, doubts, parcels }: &Rows<'a>) -> Order {
        let id = self.required(own, "order");
        doubts.iter().for_each(|(line, name, doubt)| self.fault(*line, name, doubt.clone()));
        let is_shortened = |cell: &&Cell<'_>| {
            let text = cell.text.to_uppercase();
            let parts = text.split_once("E+").filter(|_| !cell.column.is_number());
            parts
                .is_some_and(|(start, end)| start.replace(',', ".").parse::<f64>().is_ok() && end.parse::<u8>().is_ok())
        };
        for Cell { column, text, line } in own.1.iter().filter(is_shortened) {
            let cause =
                format!("a spreadsheet has shortened it to {text}; format the column as text, and export it again");
            self.fault(line.unwrap_or(own.0), column.name, cause);
        }
        let mut text = |name: &'static str| self.text(own, name);
        let [company, contact, street2, province, postcode, email, vat] =
            ["company", "contact", "street2", "province", "postcode", "email", "vat"].map(&mut text);
        let [street, city, country, phone] =
            ["street", "city", "country", "phone"].map(|name| text(name).unwrap_or_default());
        let [reference, instructions, incoterms, un_number, packing_group] =
            ["reference", "instructions", "incoterms", "un_number", "packing_group"].map(&mut text);
        let [options, currency] = ["options", "currency"].map(|name| text(name).map(|own| own.to_uppercase()));
        let options =
            options.iter().flat_map(|own| own.split([' ', ',', ';', '+', '/'])).filter(|code| !code.is_empty());
        let mut order = Order {
            customer: Party { company, contact, street, street2, city, province, postcode, country, phone, email, vat },
            service: self.required(own, "service").as_str().into(),
            options: options.map(ServiceOption::new).collect(),
            kind: self.choice(
                own,
                "kind",
                [("goods", ConsignmentKind::Goods), ("documents", ConsignmentKind::Documents)],
            ),
            direction: self.choice(own, "direction", [("out", Direction::Out), ("return", Direction::Return)]),
            currency: currency.map(Into::into),
            insured_value: self.number(own, "insured_value").map(|(_, value)| value).filter(|value| !value.is_zero()),
            parcels: parcels
                .iter()
                .enumerate()
                .map(|(index, (_, own, items))| self.parcel(index, own, items))
                .collect(),
            source: Source::default(),
            id,
            reference,
            instructions,
            incoterms,
            un_number,
            packing_group,
        };
        self.source.faults.iter_mut().for_each(|fault| fault.order = Some(order.id.clone()));
        order.source = self.source;
        order
    }

    fn parcel(&mut self, index: usize, own: &Cells<'a>, items: &[Cells<'a>]) -> Parcel {
        self.place = (Some(index), None);
        let mut measure = |name: &'static str| {
            let faults = self.source.faults.len();
            let measure = self.number(own, name);
            if measure.is_none() && self.source.faults.len() == faults {
                self.fault(own.0, name, "it needs a value".to_owned());
            }
            measure
        };
        let weight = measure("parcel_weight").map_or(Weight::kg(0), |(column, value)| column.weight(value));
        let size = ["length", "width", "height"]
            .map(|name| measure(name).map_or(Length::m(0), |(column, value)| column.length(value)));
        let count = self.count(own, "parcels").unwrap_or(1);
        Parcel {
            count,
            weight,
            size,
            items: items.iter().enumerate().map(|(line, own)| self.item((Some(index), Some(line)), own)).collect(),
        }
    }

    fn item(&mut self, place: (Option<usize>, Option<usize>), own: &Cells<'a>) -> Item {
        self.place = place;
        Item {
            name: self.required(own, "item"),
            quantity: self.count(own, "quantity"),
            unit_value: self.number(own, "unit_value").map(|(_, value)| value),
            unit_weight: self.number(own, "unit_weight").map(|(column, value)| column.weight(value)),
            tariff_code: self.text(own, "tariff_code"),
            origin: self.text(own, "origin"),
        }
    }

    /// The value that the rows agree on, or else the default.
    fn cell(&mut self, cells: &Cells<'a>, name: &'static str) -> Option<Cell<'a>> {
        let mut given = cells.1.iter().copied().filter(|own| own.column.name == name);
        let first = given.next();
        let line = first.and_then(|own| own.line).unwrap_or(cells.0);
        let start = self.source.cells.iter().rev().take_while(|own| (own.0, own.1) == self.place).last();
        if start.is_none_or(|start| start.3 != line) {
            self.source.cells.push((self.place.0, self.place.1, name, line));
        }
        let Some(first) = first else {
            let (column, text) = self.config.defaults.iter().find(|own| own.0.name == name)?;
            return Some(Cell { column: *column, text, line: None });
        };
        let number = |own: &Cell<'_>| numbers::read(own.text, self.mark).ok().filter(|_| own.column.is_number());
        let agrees = |own: &Cell<'_>| {
            own.text.to_lowercase() == first.text.to_lowercase()
                || (number(own).is_some() && number(own) == number(&first))
        };
        if let Some(other) = given.find(|own| !agrees(own)) {
            let advice =
                if self.place.0.is_some() { "; for parcels that differ, name each in the column parcel" } else { "" };
            self.fault(
                other.line.unwrap_or(line),
                name,
                format!("it is {:?} here, but {:?} on line {line}{advice}", other.text, first.text),
            );
        }
        Some(first)
    }

    fn text(&mut self, cells: &Cells<'a>, name: &'static str) -> Option<String> {
        // Only a street can have a use for a line break.
        let is_break = |own: char| own == '\t' || (own == '\n' && name != "street");
        self.cell(cells, name).map(|own| own.text.replace(is_break, " "))
    }

    fn required(&mut self, cells: &Cells<'a>, name: &'static str) -> String {
        self.text(cells, name).unwrap_or_else(|| {
            self.fault(cells.0, name, "it needs a value".to_owned());
            String::new()
        })
    }

    fn number(&mut self, cells: &Cells<'a>, name: &'static str) -> Option<(Column, Decimal)> {
        let Cell { column, text, line } = self.cell(cells, name)?;
        // Nothing that is counted has decimals, so 1.000 may be a thousand.
        let mark =
            if line.is_none() { Some('.') } else { self.mark.filter(|_| !["parcels", "quantity"].contains(&name)) };
        numbers::read(text, mark)
            .map(|value| (column, value))
            .map_err(|cause| self.fault(line.unwrap_or(cells.0), name, cause))
            .ok()
    }

    fn count(&mut self, cells: &Cells<'a>, name: &'static str) -> Option<u32> {
        let (_, value) = self.number(cells, name)?;
        let count = u32::try_from(value).ok().filter(|_| value.is_integer());
        if count.is_none() {
            self.fault(cells.0, name, format!("{value} is not a whole number"));
        }
        count
    }

    /// The first is the default.
    fn choice<T: Copy>(&mut self, cells: &Cells<'a>, name: &'static str, [usual, other]: [(&str, T); 2]) -> T {
        let Some(text) = self.text(cells, name) else { return usual.1 };
        if ![usual.0, other.0].iter().any(|word| word.eq_ignore_ascii_case(&text)) {
            self.fault(cells.0, name, format!("{text:?} is neither {} nor {}", usual.0, other.0));
        }
        if other.0.eq_ignore_ascii_case(&text) { other.1 } else { usual.1 }
    }

    fn fault(&mut self, line: usize, name: &str, message: String) {
        let heading = self
            .source
            .headings
            .iter()
            .find(|own| own.0 == name)
            .map_or_else(|| Column::usual(name), |own| own.1.clone());
        let (field, (parcel, item)) = (name.to_owned(), self.place);
        self.source.faults.push(OrderFault {
            is_error: true,
            field,
            parcel,
            item,
            line: Some(line),
            column: Some(heading),
            message,
            ..OrderFault::default()
        });
    }
}
