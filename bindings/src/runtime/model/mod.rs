//! The description of a type that the derive gives to the runtime. The XML and JSON code and the proptest strategies
//! are each written once, against this description, and work for every type.
//!
//! - A `Shape` is static data. It describes a struct or a choice, and lists its `Field`s.
//! - A `Record` is a value of such a type. It gives access to each field by its index in the shape.
//! - A `Slot` is one field of a record, seen as a list of items. Each item is another record or a leaf `Value`.
//! - A `Trail` is the current position while code walks through a record.
//!
//! A *choice* is an enum for an `xs:choice`, and its variants are its *arms*. A *group* is a nested sequence or
//! choice that has no tag of its own. A *part* is any type that is not a whole message. A *blank* is a placeholder
//! value that a reader has not filled in. *Plain* content is simple enough for the fast paths, `Record::read_plain`
//! and `Record::print_plain`.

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
pub use select::XmlPath;
pub(crate) use shape::may_be_absent;
pub use shape::{Codes, Content, Field, Holder, Member, MistakenUnit, Order, Place, ReadCodes, Shape};
pub(crate) use trail::Trail;
