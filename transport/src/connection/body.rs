//! Receives a reply's body. TNT may end a body by closing the socket, or may never mark its end.

use std::time::Duration;

use bytes::{Bytes, BytesMut};
use http_body_util::BodyExt;
use hyper::body::Incoming;
use tokio::time::{Instant, timeout_at};

/// After this long without data, the content is checked to see whether the reply is complete.
const PAUSE: Duration = Duration::from_secs(1);

/// Returns whether these bytes are a complete reply.
pub(crate) type IsWhole = fn(&[u8]) -> bool;

pub(crate) enum Ending {
    Clean,
    /// The content is complete, but the server did not end the HTTP body properly.
    Unterminated,
    Broken(hyper::Error),
    TimedOut,
    TooLarge,
}

/// Returns the bytes that arrived, and how the body ended.
pub(crate) async fn receive(mut body: Incoming, limit: usize, deadline: Instant, is_whole: IsWhole) -> (Bytes, Ending) {
    let mut bytes = BytesMut::new();
    let mut is_checked = true;
    let ending = loop {
        let wake = if is_checked { deadline } else { deadline.min(Instant::now() + PAUSE) };
        match timeout_at(wake, body.frame()).await {
            Ok(None) => break Ending::Clean,
            Ok(Some(Ok(frame))) => {
                let data = frame.into_data().unwrap_or_default();
                if bytes.len() + data.len() > limit {
                    break Ending::TooLarge;
                }
                bytes.extend_from_slice(&data);
                is_checked = false;
            }
            Ok(Some(Err(_))) | Err(_) if !is_checked && is_whole(&bytes) => break Ending::Unterminated,
            Ok(Some(Err(error))) => break Ending::Broken(error),
            Err(_) if wake == deadline => break Ending::TimedOut,
            Err(_) => is_checked = true,
        }
    };
    (bytes.freeze(), ending)
}
