//! The bindings, tested through their public API.

mod advice;
mod edit;
mod error_codes;
mod helpers;
mod integrations;
mod limits;
mod reading;
mod replies;
mod reports;
mod rules;
mod secrets;
