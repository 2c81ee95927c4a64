//! The papers that `tnt ship` and `tnt print` draw.

use crate::{Desk, NOW, Ran};

/// A black PNG image of one pixel.
const LOGO: [u8; 67] = [
    137, 80, 78, 71, 13, 10, 26, 10, 0, 0, 0, 13, 73, 72, 68, 82, 0, 0, 0, 1, 0, 0, 0, 1, 8, 0, 0, 0, 0, 58, 126, 155,
    85, 0, 0, 0, 10, 73, 68, 65, 84, 120, 156, 99, 96, 0, 0, 0, 2, 0, 1, 72, 175, 164, 113, 0, 0, 0, 0, 73, 69, 78, 68,
    174, 66, 96, 130,
];

fn ship(desk: &Desk, more: &str) -> Ran {
    desk.run(&format!("ship request.xml --sandbox --now {NOW} --out out {more}"))
}

fn text(desk: &Desk, name: &str) -> String {
    pdf_extract::extract_text(desk.path(name)).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_package_without_articles_is_declared_with_a_warning() {
    let desk = Desk::with_request(&[]);
    let xml = desk.read("request.xml");
    let (start, end) = (xml.find("<ARTICLE>").unwrap(), xml.find("</ARTICLE>").unwrap());
    desk.write("request.xml", &format!("{}{}", &xml[..start], &xml[end + "</ARTICLE>".len()..]));
    ship(&desk, "").expect(1, &["articles are worth only 200.00"]);
    ship(&desk, "--allow articles-below-goods-value").expect(0, &["one more line for the rest"]);
    let invoice = text(&desk, "out/invoice.pdf");
    assert!(invoice.contains("Carton of hubs 640.00") && invoice.contains("Invoice total 840.00 EUR"), "{invoice}");
}

#[test]
fn a_short_tariff_code_is_a_warning_only_across_a_customs_border() {
    for (country, postcode, status) in [("CH", "4051", 1), ("DE", "50667", 0)] {
        let desk = Desk::with_request(&[("871493", "8714"), (">CH<", &format!(">{country}<")), ("4051", postcode)]);
        let ran = desk.run(&format!("check request.xml --now {NOW} --strict")).expect(status, &[]);
        assert_eq!(ran.out.contains("has 4 digits"), status == 1);
    }
}

#[test]
fn ioss_and_eori_numbers_are_accepted_and_printed_under_their_names() {
    for (name, number) in [("IOSS", "IM5280001234"), ("EORI", "NL000099998"), ("VAT", "NL000099998B57")] {
        let desk = Desk::with_request(&[("NL000099998B57", number)]);
        ship(&desk, "--strict").expect(0, &[]);
        assert!(text(&desk, "out/invoice.pdf").contains(&format!("{name} {number}")));
    }
}

#[test]
fn the_folder_keeps_its_logo_and_its_reason_for_export() {
    let desk = Desk::with_request(&[]);
    std::fs::write(desk.path("logo.png"), LOGO).unwrap();
    ship(&desk, "--logo request.xml").expect(2, &["not a readable PNG"]);
    assert!(!desk.path("out").exists());
    let words = || {
        ["connote", "manifest", "invoice"].map(|name| text(&desk, &format!("out/{name}.pdf")).matches("TNT").count())
    };
    ship(&desk, "--export-reason Repair").expect(0, &[]);
    let without_logo = words();
    assert!(text(&desk, "out/manifest.pdf").contains("29 Dec 2026"));
    ship(&desk, "--logo logo.png").expect(0, &[]);
    assert!(words().into_iter().zip(without_logo).all(|(now, before)| now < before));
    assert!(text(&desk, "out/invoice.pdf").contains("Repair"));
    desk.run("print out/invoice.xml -o gift.pdf --export-reason Gift").expect(0, &[]);
    assert!(text(&desk, "gift.pdf").contains("Gift"));
}

#[test]
fn a_label_can_be_piped_and_a_misleading_name_is_a_warning() {
    let desk = Desk::with_request(&[]);
    ship(&desk, "").expect(0, &[]);
    desk.write("label.xml", &desk.run("sample label").out);
    for command in ["print out/label.xml", "label label.xml --sandbox"] {
        let piped = desk.run(&format!("{command} -o - --format zpl")).expect(0, &[]).out;
        assert!(piped.starts_with("^XA") && piped.ends_with("^XZ\n") && !desk.path("-").exists());
    }
    desk.run("label label.xml --sandbox -o - --json").expect(2, &["cannot both"]);
    for (more, start, warns) in
        [("x.html", "%PDF", true), ("x.zpl --format pdf", "%PDF", true), ("x.prn --format zpl", "^XA", false)]
    {
        let ran = desk.run(&format!("print out/label.xml -o {more}")).expect(0, &[]);
        let file = std::fs::read(desk.path(more.split(' ').next().unwrap())).unwrap();
        assert!(file.starts_with(start.as_bytes()) && ran.err.contains("promises") == warns, "{more}");
    }
}

#[test]
fn the_json_has_the_warnings_about_the_papers() {
    let desk = Desk::with_request(&[("</DETAILS>", "<DISCOUNT>800</DISCOUNT></DETAILS>")]);
    let line = desk
        .run(&format!("ship request.xml --sandbox --now {NOW} --json --allow discount-too-large"))
        .expect(0, &[])
        .json();
    assert!(line["warnings"][0].as_str().unwrap().contains("total down to 40.00"), "{line}");
}

#[test]
fn a_label_that_is_later_written_as_zpl_gets_its_warning_once_more() {
    let desk = Desk::new();
    desk.write("request.xml", &desk.run("sample dangerous-goods").out.replace(">HZ<", ">LQ<"));
    let ship = |out: &str, more: &str| {
        desk.run(&format!("ship request.xml --sandbox --date next --routing-label --out {out} {more}"))
            .expect(0, &[])
            .err
    };
    for printed in [ship("first", ""), ship("first", "--zpl"), ship("second", "--zpl")] {
        assert_eq!(printed.matches("HAZARDOUS only for the option HZ").count(), 1, "{printed}");
    }
}
