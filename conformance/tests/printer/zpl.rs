//! The ZPL, as `labelize` draws it.

use std::io::Cursor;

use anyd::GrayImage;
use rxing::BarcodeFormat;
use tnt_conformance::workload;
use tnt_paperwork::Resolution;
use tnt_paperwork::routing::{Options, render_zpl};

use crate::documents::{BARCODE, reply};
use crate::{SYMBOLOGIES, scan};

const PRINTERS: [(Resolution, i32); 2] = [(Resolution::Dpi203, 8), (Resolution::Dpi300, 12)];

fn print(zpl: &str, dpmm: i32) -> GrayImage {
    let options = labelize::RenderOptions { dpmm, width_mm: Some(102.0), height_mm: Some(153.0), ..Default::default() };
    let mut decoder = png::Decoder::new(Cursor::new(labelize::render_png(zpl.as_bytes(), options).unwrap().bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    let luma = pixels.into_iter().step_by(frame.color_type.samples()).collect();
    GrayImage::from_raw(frame.width as usize, frame.height as usize, luma)
}

fn zpl(replacements: &[(&str, &str)], resolution: Resolution) -> String {
    render_zpl(&reply(replacements), &Options::default().resolution(resolution)).unwrap().text
}

#[test]
fn every_symbology_scans() {
    for (symbology, data, format) in SYMBOLOGIES {
        for (resolution, dpmm) in PRINTERS {
            let dots = print(&zpl(&[("128C", symbology), (BARCODE, data)], resolution), dpmm);
            assert_eq!(scan(&dots, format), data, "{resolution:?}");
        }
    }
}

#[test]
fn an_address_label_scans() {
    let label = workload::label().unwrap();
    for (resolution, dpmm) in PRINTERS {
        let dots = print(&tnt_paperwork::render_zpl(&label, resolution).unwrap().text, dpmm);
        assert_eq!(scan(&dots, BarcodeFormat::CODE_39), label.consignments[0].number.as_ref().unwrap().as_str());
    }
}

#[test]
fn greek_and_cyrillic_leave_their_mark_on_white_and_on_black() {
    let ink = |place: &str, text: &str| {
        let dots = print(&zpl(&[(place, text)], Resolution::Dpi203), 8);
        dots.pixels().iter().filter(|&&luma| luma < 128).count()
    };
    assert!(ink("Sample Cycles", "Ωμέγα Жук") > ink("Sample Cycles", "") + 200);
    assert!(ink("Priority", "Ωμέγα Жук") + 200 < ink("Priority", "."));
}
