//! The bindings, tested through their public API.

mod advice;
mod backend;
mod edit;
mod error_codes;
mod fixes;
mod helpers;
mod integrations;
mod label;
mod limits;
mod omissions;
mod pricing;
mod reading;
mod replies;
mod reports;
mod rules;
mod safeguards;
mod secrets;
mod service_codes;
mod services;
mod shortcuts;
mod totals;
mod tracking;
