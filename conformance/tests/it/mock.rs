//! Servers on loopback that do one fixed thing.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

pub struct Mock {
    pub address: SocketAddr,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Mock {
    /// `serve` gets each connection, and a place to record what came.
    pub fn start(
        serve: impl Fn(TcpStream, &Mutex<Vec<String>>) -> std::io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self { address: listener.local_addr().unwrap(), requests: Arc::default() };
        let shared = Arc::new((serve, mock.requests.clone()));
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let shared = shared.clone();
                std::thread::spawn(move || shared.0(stream, &shared.1));
            }
        });
        mock
    }

    /// Plain HTTP: the first reply to a submit, and the second to any fetch.
    pub fn replying(to_submit: String, to_fetch: String) -> Self {
        Self::start(move |stream, requests| {
            answer(stream, requests, |request| if request.contains("xml_in=GET_") { &to_fetch } else { &to_submit })
        })
    }

    /// A proxy that tunnels to `target`, whatever it is asked for.
    pub fn proxy(target: SocketAddr) -> Self {
        Self::start(move |mut client, requests| {
            requests.lock().unwrap().push(read_request(&mut client)?);
            let mut server = TcpStream::connect(target)?;
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            let (mut from_client, mut to_server) = (client.try_clone()?, server.try_clone()?);
            std::thread::spawn(move || std::io::copy(&mut from_client, &mut to_server));
            std::io::copy(&mut server, &mut client).map(drop)
        })
    }

    pub fn url(&self) -> String {
        format!("http://{}/ship", self.address)
    }

    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

pub fn ok(body: &str) -> String {
    format!("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

pub fn answer<'a>(
    mut stream: impl Read + Write,
    requests: &Mutex<Vec<String>>,
    reply: impl FnOnce(&str) -> &'a String,
) -> std::io::Result<()> {
    let request = read_request(&mut stream)?;
    let reply = reply(&request);
    requests.lock().unwrap().push(request);
    stream.write_all(reply.as_bytes()).and_then(|()| stream.flush())
}

fn read_request(stream: &mut impl Read) -> std::io::Result<String> {
    let (mut reader, mut request) = (BufReader::new(stream), String::new());
    while !request.ends_with("\r\n\r\n") {
        if reader.read_line(&mut request)? == 0 {
            return Err(std::io::ErrorKind::UnexpectedEof.into());
        }
    }
    let length = request.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok()).unwrap_or(0);
    reader.take(length).read_to_string(&mut request).map(|_| request)
}
