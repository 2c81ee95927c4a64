//! The exchanges with TNT, as `--verbose` shows them.

use tnt_transport::Exchange;

use crate::output::terminal::{self, escaped};

/// As curl does, it marks what was sent with `>`, what came back with `<`, and its own remarks with `*`.
pub fn show(exchange: &Exchange) {
    let Exchange { service, kind, attempt, url, .. } = exchange;
    let status = exchange.status.map_or("no reply".to_owned(), |status| format!("HTTP {status}"));
    let mut text = marked('*', &format!("{service} {kind}, attempt {attempt}: POST {url}"));
    if exchange.was_sent {
        text += &marked('>', &exchange.request);
    }
    text += &marked('*', &format!("{status} after {} ms", exchange.duration.as_millis()));
    text += &marked('<', &exchange.reply);
    text += &marked('*', exchange.failure.as_deref().unwrap_or_default());
    terminal::write_diagnostics(&text);
}

fn marked(mark: char, text: &str) -> String {
    text.lines().map(|line| format!("{mark} {}\n", escaped(line))).collect()
}
