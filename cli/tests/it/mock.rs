//! A plain HTTP server on loopback, whose replies a test sets.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Script {
    /// What a call's body starts with after `xml_in=`, and its whole HTTP reply. The last match wins.
    replies: Vec<(&'static str, String)>,
    submits: usize,
}

pub struct Mock {
    pub target: String,
    script: Arc<Mutex<Script>>,
}

pub const SUBMIT: &str = "%3C";

impl Mock {
    /// It accepts every submit, with the key 5544332211.
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock =
            Self { target: format!("--endpoint http://{}/", listener.local_addr().unwrap()), script: Arc::default() };
        let script = mock.script.clone();
        std::thread::spawn(move || listener.incoming().flatten().try_for_each(|stream| answer(stream, &script)));
        mock.reply("", "");
        mock.reply(SUBMIT, "COMPLETE:5544332211");
        mock
    }

    pub fn reply(&self, call: &'static str, body: &str) {
        self.reply_promising(call, body, body.len());
    }

    pub fn reply_promising(&self, call: &'static str, body: &str, length: usize) {
        let reply = format!("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}");
        self.script.lock().unwrap().replies.push((call, reply));
    }

    pub fn submits(&self) -> usize {
        self.script.lock().unwrap().submits
    }
}

fn answer(mut stream: TcpStream, script: &Mutex<Script>) -> std::io::Result<()> {
    let mut reader = BufReader::new(&stream);
    let head: Vec<String> = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok()).unwrap_or(0);
    let mut body = String::new();
    reader.take(length).read_to_string(&mut body)?;
    let call = body.trim_start_matches("xml_in=");
    let mut script = script.lock().unwrap();
    script.submits += usize::from(call.starts_with(SUBMIT));
    let reply = script.replies.iter().rfind(|(start, _)| call.starts_with(start));
    stream.write_all(reply.map_or("", |(_, reply)| reply).as_bytes())
}

/// The result for the parcel sample, with `print` inside its PRINT.
pub fn result(print: &str) -> String {
    let entry = "<CONREF>order-1042</CONREF><CONNUMBER>GE123456785NL</CONNUMBER><SUCCESS>Y</SUCCESS>";
    let price = "<PRICE><RATEID>order-1042</RATEID><SERVICE>15N</SERVICE><RATE>30.00</RATE></PRICE>";
    let activities = ["BOOK", "SHIP"].map(|tag| format!("<{tag}><CONSIGNMENT>{entry}</CONSIGNMENT></{tag}>")).concat();
    format!("<document><CREATE>{entry}</CREATE><RATE>{price}</RATE>{activities}<PRINT>{print}</PRINT></document>")
}
