//! Files as working clients and TNT's guides write them.

use crate::{Desk, NOW, Ran};

const REFUSED: &str = "TNT would refuse";

/// Checks an edited sample, as `file.xml`.
fn check(sample: &str, edit: impl FnOnce(String) -> String) -> (Desk, Ran) {
    let desk = Desk::new();
    let xml = desk.run(&format!("sample {sample}")).out;
    let edited = edit(xml.clone());
    assert_ne!(edited, xml);
    desk.write("file.xml", &edited);
    let ran = desk.run("check file.xml");
    (desk, ran)
}

fn with_content(xml: &str, name: &str, change: impl FnOnce(&str) -> String) -> String {
    let start = xml.find(&format!("<{name}>")).unwrap() + name.len() + 2;
    let end = xml.find(&format!("</{name}>")).unwrap();
    format!("{}{}{}", &xml[..start], change(&xml[start..end]), &xml[end..])
}

#[test]
fn a_time_with_a_zone_is_read_and_a_warning_says_what_became_of_the_zone() {
    for sample in ["label", "price"] {
        let (desk, ran) = check(sample, |xml| {
            with_content(&xml, "collectionDateTime", |time| format!("{}T14:00:00.000Z", &time[..10]))
        });
        assert!(!ran.expect(0, &["its zone was left out"]).out.contains(REFUSED));
        desk.run("convert file.xml --to xml").expect(0, &["T14:00:00</collectionDateTime>"]);
    }
    let (desk, _) =
        check("label", |xml| with_content(&xml, "collectionDateTime", |_| "2027-02-28T24:00:00".to_owned()));
    desk.run("convert file.xml --to xml").expect(0, &[">2027-03-01T00:00:00<"]);
}

#[test]
fn what_working_clients_send_is_corrected_with_a_warning() {
    let options = |option: &'static str| {
        move |xml: String| {
            with_content(&xml, "product", |_| {
                format!("<id>15N</id><type>N</type><options><option>{option}</option></options>")
            })
        }
    };
    let keyless = |xml: String| {
        let start = xml.find(" key=").unwrap();
        format!("{}{}", &xml[..start], &xml[start + xml[start..].find('>').unwrap()..])
    };
    for ((desk, ran), warning, written) in [
        (check("label", keyless), "key is missing", r#"key="1""#),
        (check("price", options("<optionCode/>")), "empty optionCode", "</type>\n    </product>"),
        (check("price", options("PR")), "as the optionCode", "<optionCode>PR<"),
        (check("track", |xml| xml.replace("<Complete", r#"<Complete locale="DE""#)), "locale on Complete", "<Complete"),
        (check("track", |xml| xml.replace("<Complete", r#"<Complete podImage="true""#)), "podImage on", "<Complete"),
        (check("track", |xml| xml.replace("INTERNATIONAL", "Domestic")), "was read as", "DOMESTIC"),
    ] {
        assert!(!ran.expect(0, &[warning, "ok, with 1 warning"]).out.contains(REFUSED));
        desk.run("convert file.xml --to xml").expect(0, &[written]);
    }
}

#[test]
fn only_what_tnts_xsd_refuses_and_no_client_sends_is_said_to_be_refused() {
    let says_so = |from: &str, to: &str| {
        let desk = Desk::with_request(&[(from, to)]);
        desk.run(&format!("check request.xml --now {NOW}")).expect(0, &["warning"]).out.contains(REFUSED)
    };
    assert!(!says_so("</DETAILS>", "<OTHERCHARGES/></DETAILS>"));
    assert!(says_so("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>11,5"));
}

#[test]
fn pricings_older_format_is_one_finding() {
    let older =
        "<PRICEREQUEST><LOGIN><APPID>PC</APPID></LOGIN><PRICECHECK><ITEMS>1</ITEMS></PRICECHECK></PRICEREQUEST>";
    check("price", |_| older.to_owned()).1.expect(1, &["older format", "file.xml: 1 error\n"]);
}

#[test]
fn centimetres_for_metres_are_an_error_in_every_service() {
    check("label", |xml| with_content(&xml, "length", |_| "60".to_owned()))
        .1
        .expect(1, &["if that is centimetres, write 0.6"]);
    let line = "<pieceLine><numberOfPieces>1</numberOfPieces><pieceMeasurements><length>60</length><width>0.4</width>\
                <height>0.3</height><weight>4</weight></pieceMeasurements><pallet>false</pallet></pieceLine></priceCheck>";
    let (_, ran) = check("price", |xml| xml.replace("</priceCheck>", line));
    assert!(ran.out.contains("error: length is 60") && ran.out.contains("write 0.6"), "{}", ran.out);
}
