//! Our ZPL, drawn by an independent renderer and scanned by an independent decoder.

use std::io::Cursor;

use rxing::BarcodeFormat;
use tnt_bindings::Element;
use tnt_bindings::label::Response;
use tnt_conformance::workload;
use tnt_paperwork::Resolution;
use tnt_paperwork::routing::{Options, render_zpl};

const REPLY: &str = include_str!("../../paperwork/tests/it/routing-label.xml");
const BARCODE: &str = "1100123456785001000000004711";
const PRINTERS: [(Resolution, i32); 2] = [(Resolution::Dpi203, 8), (Resolution::Dpi300, 12)];

struct Dots {
    luma: Vec<u8>,
    width: u32,
    height: u32,
}

fn print(zpl: &str, dpmm: i32) -> Dots {
    let options = labelize::RenderOptions { dpmm, width_mm: Some(102.0), height_mm: Some(153.0), ..Default::default() };
    let mut decoder = png::Decoder::new(Cursor::new(labelize::render_png(zpl.as_bytes(), options).unwrap().bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    let luma = pixels.into_iter().step_by(frame.color_type.samples()).collect();
    Dots { luma, width: frame.width, height: frame.height }
}

fn scan(Dots { luma, width, height }: Dots, format: BarcodeFormat) -> String {
    rxing::helpers::detect_in_luma(luma, width, height, Some(format)).unwrap().getText().to_owned()
}

fn zpl(xml: &str, resolution: Resolution) -> String {
    render_zpl(&Response::from_xml(xml).unwrap(), &Options::default().resolution(resolution)).unwrap().text
}

#[test]
fn every_symbology_scans() {
    for (symbology, data, format) in [
        ("128C", BARCODE, BarcodeFormat::CODE_128),
        ("128C", "123456785001000000004711", BarcodeFormat::CODE_128),
        ("128B", "RL1234^~_>501", BarcodeFormat::CODE_128),
        ("2of5Int", "6942003004000017", BarcodeFormat::ITF),
    ] {
        let xml = REPLY.replace("128C", symbology).replace(BARCODE, data);
        for (resolution, dpmm) in PRINTERS {
            assert_eq!(scan(print(&zpl(&xml, resolution), dpmm), format), data, "{resolution:?}");
        }
    }
}

#[test]
fn an_address_label_scans() {
    let label = workload::label().unwrap();
    for (resolution, dpmm) in PRINTERS {
        let dots = print(&tnt_paperwork::render_zpl(&label, resolution).unwrap().text, dpmm);
        assert_eq!(scan(dots, BarcodeFormat::CODE_39), label.consignments[0].number.as_ref().unwrap().as_str());
    }
}

#[test]
fn greek_and_cyrillic_leave_their_mark_on_white_and_on_black() {
    let ink = |place: &str, text: &str| {
        let dots = print(&zpl(&REPLY.replace(place, text), Resolution::Dpi203), 8);
        dots.luma.iter().filter(|&&luma| luma < 128).count()
    };
    assert!(ink("Sample Cycles", "Ωμέγα Жук") > ink("Sample Cycles", "") + 200);
    assert!(ink("Priority", "Ωμέγα Жук") + 200 < ink("Priority", "."));
}
