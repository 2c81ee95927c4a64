//! Our paperwork, put down by renderers and scanned by decoders that are not ours.

#[path = "../../../paperwork/tests/it/documents.rs"]
mod documents;
mod pdf;
mod zpl;

use anyd::GrayImage;
use rxing::BarcodeFormat;

/// Each symbology of a routing label, with data for it.
const SYMBOLOGIES: [(&str, &str, BarcodeFormat); 4] = [
    ("128C", documents::BARCODE, BarcodeFormat::CODE_128),
    ("128C", "123456785001000000004711", BarcodeFormat::CODE_128),
    ("128B", "RL1234^~_>501", BarcodeFormat::CODE_128),
    ("2of5Int", "6942003004000017", BarcodeFormat::ITF),
];

fn scan(dots: &GrayImage, format: BarcodeFormat) -> String {
    let [width, height] = [dots.width(), dots.height()].map(|length| u32::try_from(length).unwrap());
    rxing::helpers::detect_in_luma(dots.pixels().to_vec(), width, height, Some(format)).unwrap().getText().to_owned()
}
