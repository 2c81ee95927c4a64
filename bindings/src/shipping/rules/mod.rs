//! The rule functions that `constraints.toml` names. That file supplies each rule's limits, code, severity and path.

mod activity;
mod average_parcel;
mod collection;
mod consignment;
mod customs;
mod dangerous_goods;
mod measures;
mod omissions;
mod party;
mod reading;

pub use activity::*;
pub use average_parcel::*;
pub use collection::*;
pub use consignment::*;
pub use customs::*;
pub use dangerous_goods::*;
pub use measures::*;
pub use omissions::*;
pub use party::*;
pub use reading::*;

pub use crate::common::rules::*;
