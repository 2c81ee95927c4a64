//! What a request asks of TNT, and what became of each part of it.
//!
//! [`Request::orders`](super::Request::orders) lists what is asked,
//! [`Request::report`](super::Request::report) holds a result against it, and
//! [`Request::with_orders`](super::Request::with_orders) asks for a part of it again.

mod compare;
pub(super) mod mentions;
mod orders;
mod partial_request;
mod prices;
mod verdict;

pub use orders::{Order, Subject, Task};
pub use verdict::{Answer, Line, Problem, Report};
