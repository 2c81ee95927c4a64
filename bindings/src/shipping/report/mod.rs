//! What a request asks TNT to do, and the outcome of each task.
//!
//! [`Request::orders`](super::Request::orders) lists the tasks in a request.
//! [`Request::report`](super::Request::report) compares a result with its request.
//! [`Request::with_orders`](super::Request::with_orders) builds a request for some of the tasks.

mod compare;
mod mentions;
mod orders;
mod partial_request;
mod prices;
mod types;

pub use orders::{Subject, Task, Work};
pub use types::{Answer, Line, Problem, Report};
