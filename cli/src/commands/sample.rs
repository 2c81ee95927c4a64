//! `tnt sample`.

use tnt_bindings::prelude::*;

use crate::exit::{Exit, Result};
use crate::input::{next_weekday, system_time};
use crate::output::terminal;
use crate::samples::Sample;

/// The day of collection in every sample file.
const SAMPLE_DATE: Date = date(2026, 12, 30);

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
        Sample::StartGroup => include_str!("../../samples/start-group.xml"),
        Sample::CloseGroup => include_str!("../../samples/close-group.xml"),
        Sample::Label => include_str!("../../samples/label.xml"),
        Sample::Price => include_str!("../../samples/price.xml"),
        Sample::Towns => include_str!("../../samples/towns.xml"),
        Sample::Track => include_str!("../../samples/track.xml"),
    };
    // The text is edited, not rewritten, to keep its comments.
    let mut text = text.to_owned();
    for format in ["%Y-%m-%d", "%d/%m/%Y"] {
        let [old, new] =
            [SAMPLE_DATE, next_weekday(system_time().date())].map(|date| date.strftime(format).to_string());
        text = text.replace(&old, &new);
    }
    terminal::write(&text).map(|()| Exit::Done)
}
