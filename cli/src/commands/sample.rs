//! `tnt sample`.

use tnt_bindings::prelude::*;

use crate::exit::{Exit, Failure, Result};
use crate::input::{next_weekday, system_time};
use crate::samples::Sample;
use crate::terminal;

pub fn run(sample: Sample) -> Result<Exit> {
    let text = match sample {
        Sample::Parcel => include_str!("../../samples/parcel.xml"),
        Sample::UkDomestic => include_str!("../../samples/uk-domestic.xml"),
        Sample::ReceiverPays => include_str!("../../samples/receiver-pays.xml"),
        Sample::DangerousGoods => include_str!("../../samples/dangerous-goods.xml"),
        Sample::Documents => include_str!("../../samples/documents.json"),
        Sample::RegularCollection => include_str!("../../samples/regular-collection.xml"),
        Sample::Return => include_str!("../../samples/return.xml"),
        Sample::Reprint => include_str!("../../samples/reprint.xml"),
    };
    let (request, format) = match sample {
        Sample::Documents => (Request::from_json(text), "%Y-%m-%d"),
        _ => (Request::from_xml(text), "%d/%m/%Y"),
    };
    let old = request.map_err(|findings| Failure::new(Exit::Rejected, findings))?.batch.sender.collection.ship_date;
    // The text is edited, not rewritten, to keep its comments.
    let [old, new] = [old, next_weekday(system_time().date())].map(|date| date.strftime(format).to_string());
    terminal::write(&text.replace(&old, &new)).map(|()| Exit::Done)
}
