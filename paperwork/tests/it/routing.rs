//! Routing labels, and labels as ZPL.

use rxing::BarcodeFormat;
use tnt_bindings::Element;
use tnt_bindings::label::Response;
use tnt_paperwork::routing::{Logo, Options, render, render_zpl};
use tnt_paperwork::{Error, LabelStock, Pdf, Resolution, Warning};

use crate::documents::{document, ordinary};
use crate::{assert_has, printed, scan, text};

const REPLY: &str = include_str!("routing-label.xml");
const BARCODE: &str = "1100123456785001000000004711";
const DOTS_PER_POINT: f32 = 203.0 / 72.0;

fn reply(replacements: &[(&str, &str)]) -> Response {
    let replace = |xml: String, (from, to): &(&str, &str)| {
        assert!(xml.contains(from), "{from}");
        xml.replace(from, to)
    };
    Response::from_xml(replacements.iter().fold(REPLY.to_owned(), replace)).unwrap()
}

fn pdf(replacements: &[(&str, &str)]) -> Pdf {
    render(&reply(replacements), &Options::default()).unwrap()
}

fn within(country: &'static str) -> [(&'static str, &'static str); 2] {
    [(">NL<", country), (">INT<", ">DOM<")]
}

/// Whether a point of the 270 × 406 frame, which is centred on 100 × 150 mm, is black.
fn is_black(pdf: &Pdf, x: f32, y: f32) -> bool {
    let [x, y] = [x + 6.73, y + 9.6].map(|points| (points * DOTS_PER_POINT) as usize);
    printed(pdf, 0).get(x, y) == 0
}

/// The text of each field, as a printer decodes it.
fn fields(zpl: &str) -> Vec<String> {
    let decode = |data: &str| {
        let mut parts = data.split('_');
        let mut bytes = parts.next().unwrap().as_bytes().to_vec();
        for part in parts {
            bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
            bytes.extend(part[2..].bytes());
        }
        String::from_utf8(bytes).unwrap()
    };
    zpl.split("^FH_^FD").skip(1).map(|rest| decode(rest.split('^').next().unwrap())).collect()
}

#[test]
fn every_symbology_scans_at_203_dpi() {
    for (symbology, data, format) in [
        ("128C", BARCODE, BarcodeFormat::CODE_128),
        ("128C", "123456785001000000004711", BarcodeFormat::CODE_128),
        ("128B", "RL12345678501", BarcodeFormat::CODE_128),
        ("2of5Int", "6942003004000017", BarcodeFormat::ITF),
    ] {
        assert_eq!(scan(&pdf(&[("128C", symbology), (BARCODE, data)]), 0, format), data);
    }
}

#[test]
fn the_bars_are_as_large_as_tnt_demands() {
    let dots = printed(&pdf(&[]), 0);
    let inside = 30..dots.width() - 30;
    let black: Vec<usize> = inside.filter(|&x| dots.get(x, 980) == 0).collect();
    // 189 modules of three dots, which is 71 mm.
    assert_eq!(black[black.len() - 1] - black[0] + 1, 189 * 3);
    let height = (830..1130).filter(|&y| dots.get(black[0] + 1, y) == 0).count();
    assert!(height >= 30 * 8, "{height}");
}

#[test]
fn the_standard_label_has_each_value() {
    let page = text(&pdf(&[])).remove(0);
    assert_has(
        &page,
        &["123456785", "1 of 2", "INT", "AIR", "Express", "Priority", "HUBS-16", "200300400", "02 Mar 2027"],
    );
    assert_has(&page, &["Sender Address", "BASEL 4051", "RTM", "ARN", "LGG-3", "ZRH-", "BSL-4", BARCODE]);
    assert!(["HAZARDOUS", "X-RAY", "Never printed"].iter().all(|absent| !page.contains(absent)), "{page}");
    let page = text(&pdf(&[("<totalN", "<contact><name>Gate</name></contact><totalN")])).remove(0);
    assert!(page.contains("To: Gate") && !page.contains("Sender Address"), "{page}");
}

#[test]
fn dangerous_goods_are_marked_in_place_of_the_sort_split() {
    let page = text(&pdf(&[("<collectionDate>", "<option id='HZ'>Dangerous</option><collectionDate>")])).remove(0);
    assert_has(&page, &["HAZARDOUS", "PR HZ"]);
    assert_eq!([text(&pdf(&[])).remove(0), page].map(|page| page.contains('§')), [true, false]);
}

#[test]
fn a_highlighted_value_is_white_on_black() {
    let heavy = pdf(&[(r#""yes">4.25kg"#, r#""highlighted">44.25kg"#)]);
    assert_eq!([&pdf(&[]), &heavy].map(|pdf| is_black(pdf, 69.3, 90.0)), [false, true]);
    assert!(is_black(&heavy, 206.0, 44.0), "the customs box is always black");
}

#[test]
fn italy_and_france_have_their_own_layouts() {
    let italian = text(&pdf(&within(">IT<"))).remove(0);
    assert_has(&italian, &["L.V.", "Servizio", "Rif.Cli.:", "Microzona", "M7", "Indirizzo di consegna"]);
    assert!(!italian.contains("Example Bicycle"), "{italian}");
    let french = text(&pdf(&within(">FR<"))).remove(0);
    assert_has(&french, &["www.tnt.fr", "1 sur 2", "4051 BASEL", "Date Ramassage: 02 03 2027", "Code Satellite"]);
}

#[test]
fn what_cannot_be_drawn_is_an_error_and_the_dummy_a_warning() {
    let refusal = |replacements: &[(&str, &str)]| render(&reply(replacements), &Options::default()).unwrap_err();
    assert!(matches!(refusal(&[("128C", "EAN")]), Error::Symbology(name) if name == "EAN"));
    assert!(matches!(refusal(&[(BARCODE, "12é")]), Error::Barcode(_)));
    assert!(matches!(refusal(&[("BASEL", &"W".repeat(300))]), Error::TextTooLong(_)));
    assert!(matches!(render(&Response::default(), &Options::default()), Err(Error::NoConsignments)));
    assert_eq!(pdf(&[(BARCODE, &"0".repeat(28))]).warnings, [Warning::TestLabel("123456785".to_owned())]);
}

#[test]
fn four_labels_go_on_a_sheet() {
    let mut response = reply(&[]);
    response.consignments = vec![response.consignments[0].clone(); 5];
    assert_eq!(text(&render(&response, &Options::default().label_stock(LabelStock::A4)).unwrap()).len(), 2);
}

#[test]
fn a_logo_takes_the_place_of_the_word() {
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 2, 1).write_header().unwrap().write_image_data(&[0, 255]).unwrap();
    let options = Options::default().logo(Logo::from_png(&png).unwrap());
    let with_logo = render(&reply(&[]), &options).unwrap();
    assert_eq!([20.0, 70.0].map(|x| is_black(&with_logo, x, 8.0)), [true, false]);
    assert!(!fields(&render_zpl(&reply(&[]), &options).unwrap().text).contains(&"TNT".to_owned()));
    assert!(Logo::from_png(b"GIF89a").is_err());
}

#[test]
fn text_stays_text_in_zpl() {
    for name in ["^XZ^XA ~JR _5E \\& ^FS", "Émile & Søn", "Ωμέγα Жук Łódź"] {
        let zpl = render_zpl(&reply(&[("Sample Cycles", &name.replace('&', "&amp;"))]), &Options::default()).unwrap();
        assert!(fields(&zpl.text).contains(&name.to_owned()), "{name}");
        assert!(zpl.text.is_ascii() && !zpl.text.contains(['~', '\\']), "{name}");
        assert_eq!((zpl.text.matches("^XZ").count(), zpl.warnings), (1, vec![]));
    }
    let zpl = render_zpl(&reply(&[("Sample Cycles", "東")]), &Options::default()).unwrap();
    assert_eq!(zpl.warnings, [Warning::UnsupportedCharacter('東')]);
}

#[test]
fn address_labels_come_as_zpl_at_either_resolution() {
    for (resolution, size) in [(Resolution::Dpi203, "^PW812^LL1218"), (Resolution::Dpi300, "^PW1200^LL1800")] {
        let zpl = tnt_paperwork::render_zpl(&document(&[ordinary()]), resolution).unwrap();
        assert_eq!((zpl.labels, zpl.text.matches(size).count()), (3, 3));
        assert!(fields(&zpl.text).contains(&"Delivery company".to_owned()));
    }
}
