//! What the derive tells the runtime about a type. XML, JSON and the proptest strategies are each
//! written once against this.

mod lookup;
mod plain;
mod record;
mod select;
mod shape;
mod trail;

pub(crate) use lookup::Resolved;
pub use plain::PlainRun;
pub(crate) use plain::has_lower_case;
pub use record::{EmptySlot, Node, Record, Slot, View, ViewMut};
pub(crate) use select::{first, select};
pub(crate) use shape::may_be_absent;
pub use shape::{Codes, Content, Field, Holder, Member, MistakenUnit, Order, Place, ReadCodes, Shape};
pub(crate) use trail::Trail;
