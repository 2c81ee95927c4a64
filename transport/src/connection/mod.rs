//! TLS, pins, the proxy, HTTP, limits, and the hooks that see each exchange. Nothing here depends on a particular
//! service.

mod body;
pub(crate) mod cause;
pub(crate) mod certificates;
pub(crate) mod check;
pub(crate) mod config_error;
pub(crate) mod connect;
pub(crate) mod exchange;
pub(crate) mod hooks;
pub(crate) mod http;
mod observation;
pub(crate) mod pin;
pub(crate) mod post;
pub(crate) mod retry;
mod tls;
