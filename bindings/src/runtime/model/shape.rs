//! The static description of a type.

use std::sync::OnceLock;

use crate::runtime::code::CodeFamily;
use crate::runtime::value::{Format, Kind};

pub struct Shape {
    /// The tag of this type when it is the root.
    pub name: &'static str,
    /// Another root that a reply is known to come under.
    pub alias: Option<&'static str>,
    pub code_family: Option<&'static CodeFamily>,
    /// The bytes that one value takes, without what it points to.
    pub size: usize,
    /// The JSON tag of a whole message.
    pub message: Option<&'static str>,
    /// TNT's code for a message that breaks the schema.
    pub malformed: Option<u16>,
    pub is_reply: bool,
    pub order: Order,
    pub fields: &'static [Field],
    pub members: OnceLock<Members>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Sequence,
    Any,
    Choice,
}

pub struct Field {
    /// The XML name; empty for a group or for text content.
    pub name: &'static str,
    /// The Rust and JSON name.
    pub key: &'static str,
    pub place: Place,
    pub holder: Holder,
    pub min: usize,
    pub max: usize,
    pub content: fn() -> Content,
    pub format: Format,
    /// The element must be present, but needs no value.
    pub may_be_empty: bool,
    /// Validation demands a value.
    pub required: bool,
    pub markup: bool,
    pub nillable: bool,
    /// Where its type is shared and only some places have this field: the XML paths of those.
    pub only_in: &'static [&'static str],
    /// What an empty element stands for.
    pub when_empty: Option<&'static str>,
    pub default: Option<&'static str>,
    pub role: Option<&'static str>,
    pub unit: Option<&'static str>,
    pub mistaken_units: &'static [MistakenUnit],
    pub codes: ReadCodes,
}

/// A smaller unit that people give by mistake.
pub struct MistakenUnit {
    pub name: &'static str,
    /// How many of it make one of the field's unit.
    pub per: u32,
    /// The least value that is more likely to be in it than to be too large.
    pub from: u32,
}

impl MistakenUnit {
    pub const fn new(name: &'static str, per: u32, from: u32) -> Self {
        Self { name, per, from }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Element,
    Attribute,
    Text,
    /// A sequence or choice with no tag of its own.
    Group,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    One,
    Optional,
    List,
}

#[derive(Clone, Copy)]
pub enum Content {
    Value(Kind),
    Record(&'static Shape),
}

/// TNT's codes by role; the empty role matches all.
pub type Codes = &'static [(&'static str, u16)];

pub struct ReadCodes {
    pub missing: Codes,
    pub unreadable: Codes,
    pub negative: Codes,
    pub too_long: Codes,
}

/// What a reader needs to know of a type at each element, worked out once.
pub struct Members {
    pub list: Vec<Member>,
    pub has_attributes: bool,
    /// The index of the field that holds the element's own text.
    pub text: Option<usize>,
    /// Whether it has nothing but plain members.
    pub is_plain: bool,
    /// The members that must be present, and how often, unless groups or a choice make that harder to say.
    pub required: Option<Vec<(usize, usize)>>,
}

/// A child element or group, in a list that flattens the groups in document order.
pub struct Member {
    pub field: &'static Field,
    /// The field's index in the type that owns it.
    pub index: usize,
    /// The enclosing groups, outermost first.
    pub route: Vec<usize>,
    /// Whether it is a value or a list, directly in its element.
    pub is_plain: bool,
    /// One past the last member inside this one.
    pub end: usize,
    /// The members that a choice rules out when this one is present, each with that choice.
    pub conflicts: Vec<(usize, Option<usize>)>,
}

impl Field {
    pub fn is_secret(&self) -> bool {
        matches!((self.content)(), Content::Value(Kind::Secret))
    }

    /// Completes "the field ..." where it stands outside its places.
    pub(crate) fn out_of_place(&self) -> String {
        format!("is allowed only in {}; remove it here", self.only_in.join(" and "))
    }

    /// Whether anything inside this field has the XML name.
    pub(crate) fn encloses(&self, name: &str) -> bool {
        matches!((self.content)(), Content::Record(shape) if shape.fields.iter().any(|field| field.name == name || field.encloses(name)))
    }
}

impl Shape {
    pub(crate) fn has_root(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name) || self.alias == Some(name)
    }

    /// Whether it holds a secret, and so is a login that must be sent as it is.
    pub(crate) fn is_credentials(&self) -> bool {
        self.fields.iter().any(Field::is_secret)
    }

    #[inline]
    pub(crate) fn members(&self) -> &Members {
        self.members.get_or_init(|| {
            let mut list = Vec::new();
            self.flatten(&[], &mut list);
            let is_flat = self.order != Order::Choice && list.iter().all(|member| member.field.place == Place::Element);
            let least = list.iter().map(|member| member.field.min);
            Members {
                has_attributes: self.fields.iter().any(|field| field.place == Place::Attribute),
                text: self.fields.iter().position(|field| field.place == Place::Text),
                is_plain: list.len() == self.fields.len() && list.iter().all(|member| member.is_plain),
                required: is_flat.then(|| least.enumerate().filter(|&(_, least)| least > 0).collect()),
                list,
            }
        })
    }

    /// Whether it holds text, and perhaps attributes, but no elements.
    pub(crate) fn is_text_only(&self) -> bool {
        self.fields.iter().any(|field| field.place == Place::Text)
            && self.fields.iter().all(|field| matches!(field.place, Place::Text | Place::Attribute))
    }

    /// Whether an element with no children satisfies this type.
    pub(crate) fn may_be_childless(&self) -> bool {
        match self.order {
            Order::Choice => self.fields.iter().any(may_be_absent),
            _ => self.fields.iter().all(may_be_absent),
        }
    }

    fn flatten(&self, route: &[usize], members: &mut Vec<Member>) {
        let mut own = Vec::new();
        for (index, field) in self.fields.iter().enumerate() {
            if matches!(field.place, Place::Attribute | Place::Text) {
                continue;
            }
            let position = members.len();
            own.push(position);
            let is_value = match (field.content)() {
                Content::Value(_) => true,
                Content::Record(shape) => shape.is_text_only(),
            };
            let is_value_or_list = is_value || field.holder == Holder::List;
            let is_plain = is_value_or_list && route.is_empty() && self.order != Order::Choice;
            members.push(Member { field, index, is_plain, route: route.to_vec(), end: 0, conflicts: Vec::new() });
            if let (Place::Group, Content::Record(group)) = (field.place, (field.content)()) {
                group.flatten(&[route, &[position]].concat(), members);
            }
            members[position].end = members.len();
        }
        if self.order == Order::Choice {
            for &arm in &own {
                let conflicts = own.iter().filter(|&&other| other != arm).map(|&other| (other, route.last().copied()));
                let end = members[arm].end;
                members[arm..end].iter_mut().for_each(|member| member.conflicts.extend(conflicts.clone()));
            }
        }
    }
}

pub(crate) fn may_be_absent(field: &Field) -> bool {
    match (field.place, (field.content)()) {
        (Place::Group, Content::Record(group)) => field.min == 0 || group.may_be_childless(),
        (Place::Element, _) => field.min == 0,
        _ => true,
    }
}
