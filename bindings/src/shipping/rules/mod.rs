//! The rule functions that `constraints.toml` names. That file supplies each rule's limits, code, severity and path.

mod activity;
mod average_parcel;
mod collection;
mod consignment;
mod customs;
mod dangerous_goods;
mod invoice;
mod measures;
mod omissions;
mod party;
mod placeholders;
mod reading;
mod stored_tables;
mod tariff_codes;

pub use activity::*;
pub use average_parcel::*;
pub use collection::*;
pub use consignment::*;
pub use customs::*;
pub use dangerous_goods::*;
pub use invoice::*;
pub use measures::*;
pub use omissions::*;
pub use party::*;
pub use placeholders::*;
pub use reading::*;
#[allow(unused_imports)]
pub use stored_tables::*;
pub use tariff_codes::*;

pub use crate::common::rules::*;
