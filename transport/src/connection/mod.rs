//! TLS, pins, the proxy, HTTP, limits, and the hooks that see each exchange. It knows no service.

mod body;
pub(crate) mod cause;
pub(crate) mod certificates;
pub(crate) mod config_error;
pub(crate) mod connect;
pub(crate) mod http;
pub(crate) mod pin;
mod tls;
