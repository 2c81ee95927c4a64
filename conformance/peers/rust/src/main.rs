//! Times xsd-parser's types on one file, for `cargo xtask bench`.
//!
//! Usage: `tnt-peer FILE SECONDS`. It prints the median seconds to read and to write, each with the faster back end.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;
use xsd_parser_types::quick_xml::{
    DeserializeSync, SerializeSync, SliceReader, WithDeserializer, WithSerializer, Writer,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

macro_rules! generated {
    ($($name:ident)+) => {$(
        #[allow(warnings, clippy::all)]
        mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    )+};
}

generated!(request_events request_serde tracking_events tracking_serde);

fn main() -> Result<()> {
    let [_, file, seconds] = &Vec::from_iter(std::env::args())[..] else { return Err("give FILE and SECONDS".into()) };
    let (xml, seconds) = (std::fs::read_to_string(file)?, seconds.parse()?);
    let [events, serde] = if xml.contains("<ESHIPPER") {
        both::<request_events::Eshipper, request_serde::Eshipper>(&xml, seconds)
    } else {
        both::<tracking_events::TrackResponse, tracking_serde::TrackResponse>(&xml, seconds)
    };
    // The serde back end cannot read every content model.
    let (events, serde) = (events?, serde.unwrap_or([f64::MAX; 2]));
    println!("{:?}", [0, 1].map(|task| events[task].min(serde[task])));
    Ok(())
}

fn both<E, S>(xml: &str, seconds: f64) -> [Result<[f64; 2]>; 2]
where
    E: WithDeserializer + WithSerializer,
    S: DeserializeOwned + Serialize,
{
    let write_events = |message: &E| {
        let mut writer = Writer::new(Vec::with_capacity(xml.len()));
        SerializeSync::serialize(message, "root", &mut writer)?;
        Ok(writer.into_inner())
    };
    let write_serde = |message: &S| {
        let mut text = String::with_capacity(xml.len());
        quick_xml::se::to_writer_with_root(&mut text, "root", message)?;
        Ok(text.into_bytes())
    };
    [
        measure(seconds, || Ok(<E as DeserializeSync<'_, _>>::deserialize(&mut SliceReader::new(xml))?), write_events),
        measure(seconds, || Ok(quick_xml::de::from_str(xml)?), write_serde),
    ]
}

fn measure<T>(seconds: f64, read: impl Fn() -> Result<T>, write: impl Fn(&T) -> Result<Vec<u8>>) -> Result<[f64; 2]> {
    let message = read()?;
    Ok([median(seconds, &read)?, median(seconds, || write(&message))?])
}

fn median<T>(seconds: f64, work: impl Fn() -> Result<T>) -> Result<f64> {
    let (turn, mut samples) = (Instant::now(), Vec::new());
    while samples.len() < 3 || turn.elapsed().as_secs_f64() < seconds {
        let start = Instant::now();
        drop(black_box(work()?));
        samples.push(start.elapsed().as_secs_f64());
    }
    samples.sort_by(f64::total_cmp);
    Ok(samples[samples.len() / 2])
}
