//! Small files that ask for much memory, and a large one that is fair.

use std::process::Command;

use crate::{Desk, NOW, Ran};

/// Runs `tnt` with 1 GB of address space.
fn capped(desk: &Desk, arguments: &str) -> Ran {
    let script = format!("ulimit -v 1000000 && exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_tnt")]).current_dir(desk.path(""));
    shell.output().unwrap().into()
}

#[test]
fn a_print_document_of_empty_consignments_is_refused() {
    let desk = Desk::new();
    desk.write("in.json", &format!(r#"{{"message":"print_document","consignments":[{}{{}}]}}"#, "{},".repeat(600_000)));
    capped(&desk, "convert in.json --to xml").expect(1, &["too many parts", "input-limit"]);
}

#[test]
#[ignore = "it reads megabytes in a debug build; `cargo xtask slow-tests` runs it"]
fn a_flood_of_bad_references_is_listed_up_to_the_limit() {
    let references: String = (0..350_000).map(|serial| format!("<CONREF>x{serial}</CONREF>")).collect();
    let desk = Desk::with_request(&[("</LABEL>", &format!("{references}</LABEL>"))]);
    let ran = capped(&desk, &format!("check request.xml --json --now {NOW}"));
    assert_eq!((ran.status, ran.out.matches("unknown-reference").count()), (Some(1), tnt_bindings::MAX_FINDINGS));
    assert!(ran.out.contains("input-limit"));
}

#[test]
#[ignore = "it reads megabytes in a debug build; `cargo xtask slow-tests` runs it"]
fn a_result_of_unknown_elements_is_refused() {
    let desk = Desk::new();
    desk.write("in.xml", &format!("<document>{}</document>", "<a/>".repeat(2_250_000)));
    capped(&desk, "convert in.xml --to json").expect(1, &["too many parts"]);
}

#[test]
fn a_request_of_5000_consignments_is_read() {
    let desk = Desk::with_request(&[]);
    let mut xml = desk.read("request.xml");
    let (start, end) = (xml.find("<CONSIGNMENT>").unwrap(), xml.find("</CONSIGNMENTBATCH>").unwrap());
    let times =
        |text: &str| (0..5000).map(|serial| text.replace("order-1042", &format!("c{serial}"))).collect::<String>();
    xml.replace_range(start..end, &times(&xml[start..end]));
    let reference = "<CONREF>order-1042</CONREF>";
    desk.write("request.xml", &xml.replace(reference, &times(reference)));
    capped(&desk, &format!("check request.xml --now {NOW} --allow 110")).expect(0, &["ok"]);
}

#[test]
#[ignore = "it reads megabytes in a debug build; `cargo xtask slow-tests` runs it"]
fn an_endless_reply_is_refused_while_recording() {
    use std::io::Write;

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let target = format!("--endpoint http://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept()?;
        std::io::Read::read(&mut stream, &mut [0; 65536])?;
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        (0..2000).try_for_each(|_| stream.write_all(&[b'a'; 65536]))
    });
    let arguments = format!("ship request.xml {target} --now {NOW} --journal journal --record calls.har -v");
    capped(&Desk::with_request(&[]), &arguments).expect(4, &["which is the limit"]);
}
