//! Routing labels, and labels as ZPL.

use tnt_bindings::label::Response;
use tnt_paperwork::routing::{Options, render, render_zpl};
use tnt_paperwork::{Error, LabelStock, Logo, Pdf, Resolution, Warning};

use crate::documents::{BARCODE, document, half_black_logo, ordinary, reply};
use crate::{assert_has, text};

fn pdf(replacements: &[(&str, &str)]) -> Pdf {
    render(&reply(replacements), &Options::default().allow_unusable()).unwrap()
}

fn within(country: &'static str) -> [(&'static str, &'static str); 2] {
    [(">NL<", country), (">INT<", ">DOM<")]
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
fn dangerous_goods_that_get_no_mark_cause_a_warning() {
    let warnings = |ids: &[&str]| {
        let options: String = ids.iter().map(|id| format!("<option id='{id}'>Goods</option>")).collect();
        pdf(&[("<collectionDate>", &format!("{options}<collectionDate>"))]).warnings
    };
    for id in ["LQ", "LB", "DI"] {
        assert!(matches!(&warnings(&[id])[..], [Warning::NoHazardMark(number)] if number == "123456785"), "{id}");
    }
    assert_eq!([warnings(&["LQ", "HZ"]), warnings(&["SA"])], [[], []]);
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
fn a_separate_accent_is_printed_on_its_letter() {
    assert!(pdf(&[("BASEL", "ZU\u{308}RICH")]) == pdf(&[("BASEL", "ZÜRICH")]));
}

#[test]
fn four_labels_go_on_a_sheet() {
    let mut response = reply(&[]);
    response.consignments = vec![response.consignments[0].clone(); 5];
    assert_eq!(text(&render(&response, &Options::default().label_stock(LabelStock::A4)).unwrap()).len(), 2);
}

#[test]
fn a_logo_takes_the_place_of_the_word() {
    let options = Options::default().logo(half_black_logo());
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
    let zpl = render_zpl(&reply(&[("Sample Cycles", "東")]), &Options::default().allow_unusable()).unwrap();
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

#[test]
fn a_reference_that_no_barcode_can_hold_costs_only_that_barcode() {
    let own = "</barcode><barcodeForCustomer symbology='128B'>n°12</barcodeForCustomer>";
    let drawn = pdf(&[&within(">FR<")[..], &[("</barcode>", own)]].concat());
    assert!(drawn.pages == 1 && drawn.warnings[0].to_string().contains("no barcode of its reference"));
}

#[test]
fn the_french_barcode_has_five_millimetres_clear_above_and_below() {
    const CLEAR_DOTS: u32 = 40;
    let zpl = render_zpl(&reply(&within(">FR<")), &Options::default()).unwrap().text;
    let numbers = |line: &str| -> Vec<u32> {
        line.split(|sign: char| !sign.is_ascii_digit()).filter_map(|part| part.parse().ok()).collect()
    };
    let boxes: Vec<Vec<u32>> = zpl.lines().filter(|line| line.contains("^GB")).map(numbers).collect();
    let (top, height) = boxes.last().map(|bar| (bar[1], bar[3])).unwrap();
    let above = boxes.iter().map(|black| black[1] + black[3]).filter(|&bottom| bottom <= top).max().unwrap();
    let digits = numbers(zpl.lines().find(|line| line.contains(BARCODE)).unwrap());
    assert!(
        top - above >= CLEAR_DOTS && digits[1] - digits[3] - (top + height) >= CLEAR_DOTS,
        "{top} {height} {above} {digits:?}"
    );
}

#[test]
fn the_free_circulation_mark_follows_its_instruction() {
    for (instruction, expected) in [("yes", Some(false)), ("highlighted", Some(true)), ("no", None)] {
        let mut response = reply(&[]);
        let mark = tnt_bindings::label::Rendered::builder().instruction(instruction).text("C").build();
        response.consignments[0].routing.as_mut().unwrap().free_circulation = Some(mark);
        let zpl = render_zpl(&response, &Options::default()).unwrap().text;
        assert_eq!(zpl.lines().find(|line| line.ends_with("^FDC^FS")).map(|line| line.contains("^FR")), expected);
    }
}
