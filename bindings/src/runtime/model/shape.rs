//! The static description of a type.

use std::sync::OnceLock;

use crate::runtime::code::CodeFamily;
use crate::runtime::value::{Format, Kind};

/// Describes a struct or a choice. The `Element` derive emits one as a `static` for each type.
pub struct Shape {
    /// The tag of this type when it is the root.
    pub name: &'static str,
    /// Another root tag that the reply is known to use.
    pub alias: Option<&'static str>,
    /// The service whose error codes this type uses.
    pub code_family: Option<&'static CodeFamily>,
    /// The type's `size_of`, for the readers' memory budget.
    pub size: usize,
    /// The value of the JSON `"message"` key. It is `None` if the type is only a part of a message.
    pub message: Option<&'static str>,
    /// TNT's code for a message that breaks the schema.
    pub malformed: Option<u16>,
    /// Whether the type has an `extras` field. If so, the readers keep unknown content instead of rejecting it.
    pub is_reply: bool,
    pub order: Order,
    pub fields: &'static [Field],
    /// A cache, filled on first use.
    pub members: OnceLock<Members>,
}

/// How the children are arranged: `xs:sequence`, `xs:all` or `xs:choice`.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Sequence,
    Any,
    Choice,
}

/// Describes a field of a struct, or an arm of a choice.
pub struct Field {
    /// The XML name; empty for a group or for text content.
    pub name: &'static str,
    /// The Rust and JSON name.
    pub key: &'static str,
    pub place: Place,
    pub holder: Holder,
    /// The minimum number of occurrences.
    pub min: usize,
    /// The maximum number of occurrences.
    pub max: usize,
    pub content: fn() -> Content,
    pub format: Format,
    /// The element must be present, but needs no value.
    pub may_be_empty: bool,
    /// The field has a `required` validation rule.
    pub required: bool,
    /// Tags inside the element are part of its text.
    pub markup: bool,
    /// `xsi:nil` on the element means that it has no value.
    pub nillable: bool,
    /// For a type that is used in several places: the XML paths where it may have this field. If the list is empty,
    /// the field is allowed everywhere.
    pub only_in: &'static [&'static str],
    /// The value of an element that is present but empty.
    pub when_empty: Option<&'static str>,
    /// The value of an empty or missing element.
    pub default: Option<&'static str>,
    /// Selects the error codes for this field and everything inside it. See [`Codes`].
    pub role: Option<&'static str>,
    /// The unit of a number, for messages.
    pub unit: Option<&'static str>,
    pub mistaken_units: &'static [MistakenUnit],
    pub codes: ReadCodes,
}

/// A smaller unit that people often use by mistake, such as centimetres instead of metres.
pub struct MistakenUnit {
    pub name: &'static str,
    /// How many of this unit make one of the field's unit.
    pub per: u32,
    /// From this value upwards, a number is more likely to be in this unit than to be too large.
    pub from: u32,
}

impl MistakenUnit {
    pub const fn new(name: &'static str, per: u32, from: u32) -> Self {
        Self { name, per, from }
    }
}

/// How a field appears in XML.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Element,
    Attribute,
    /// The text content of the element that owns the field.
    Text,
    /// A sequence or choice with no tag of its own.
    Group,
}

/// Whether a field is a `T`, an `Option<T>` or a `Vec<T>`.
#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    One,
    Optional,
    List,
}

/// The type of a field's items.
#[derive(Clone, Copy)]
pub enum Content {
    Value(Kind),
    Record(&'static Shape),
}

/// TNT's error codes by role. A shared type, such as an address, can have one code as the sender and another as the
/// receiver. The empty role matches everywhere.
pub type Codes = &'static [(&'static str, u16)];

/// The codes that the readers raise for a field. They come from the field's validation rules, because a value that
/// cannot be read never reaches validation.
pub struct ReadCodes {
    pub missing: Codes,
    pub unreadable: Codes,
    pub negative: Codes,
    pub too_long: Codes,
}

/// Facts about a type that the XML reader needs for each element. They are computed once.
pub struct Members {
    pub list: Vec<Member>,
    pub has_attributes: bool,
    /// The index of the field that holds the element's own text.
    pub text: Option<usize>,
    /// Whether every field is a plain member.
    pub is_plain: bool,
    /// The position and minimum count of each member that must be present. It is `None` if those do not say it all, as
    /// when a group may be absent or repeated. The full check is needed then.
    pub required: Option<Vec<(usize, usize)>>,
}

/// A child element or a group. The list of members is flat and in document order: each group is followed by the
/// members inside it. A member's *position* is its index in that list.
pub struct Member {
    pub field: &'static Field,
    /// The field's index in the type that owns it.
    pub index: usize,
    /// The positions of the enclosing groups, outermost first.
    pub route: Vec<usize>,
    /// Whether the fast path may start at this member: it holds values or plain types, and is not inside a group.
    pub is_plain: bool,
    /// The position after this member and all the members inside it.
    pub end: usize,
    /// The arms that cannot appear together with this member. Each pair has the position of the arm, and the position
    /// of the group that is the choice. The latter is `None` if the element's own type is the choice.
    pub conflicts: Vec<(usize, Option<usize>)>,
}

impl Field {
    pub fn is_secret(&self) -> bool {
        matches!((self.content)(), Content::Value(Kind::Secret))
    }

    /// The end of the message for a field that appears outside its `only_in` paths.
    pub(crate) fn out_of_place(&self) -> String {
        format!("is allowed only in {}; remove it here", self.only_in.join(" and "))
    }
}

impl Shape {
    pub(crate) fn has_root(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name) || self.alias == Some(name)
    }

    /// Whether the type has a secret field. Such a type is a login, and must be sent unchanged.
    pub(crate) fn is_credentials(&self) -> bool {
        self.fields.iter().any(Field::is_secret)
    }

    #[inline]
    pub(crate) fn members(&self) -> &Members {
        self.members.get_or_init(|| {
            let mut list = Vec::new();
            self.flatten(&[], &mut list);
            let has_attributes = self.fields.iter().any(|field| field.place == Place::Attribute);
            let text = self.fields.iter().position(|field| field.place == Place::Text);
            let mut own = list.iter().filter(|member| member.route.is_empty());
            Members {
                has_attributes,
                text,
                is_plain: !has_attributes && text.is_none() && own.all(|member| member.is_plain),
                required: self.required(&list),
                list,
            }
        })
    }

    /// See [`Members::required`].
    fn required(&self, members: &[Member]) -> Option<Vec<(usize, usize)>> {
        let mut required = Vec::new();
        for (position, Member { field, conflicts, .. }) in members.iter().enumerate() {
            let is_in_choice = !conflicts.is_empty();
            match (field.place, field.shape()) {
                (Place::Group, _) if field.holder != Holder::One => return None,
                (Place::Group, Some(group))
                    if is_in_choice && (group.order == Order::Choice || !group.may_be_childless()) =>
                {
                    return None;
                }
                (Place::Group, Some(group)) if group.order != Order::Choice => {}
                _ if is_in_choice && field.min > 1 => return None,
                _ => required.extend((!is_in_choice && field.min > 0).then_some((position, field.min))),
            }
        }
        (self.order != Order::Choice).then_some(required)
    }

    /// Whether the type has text, and perhaps attributes, but no child elements.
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

    /// Appends this type's members to `members`. `route` lists the groups around them.
    fn flatten(&self, route: &[usize], members: &mut Vec<Member>) {
        let mut own = Vec::new();
        for (index, field) in self.fields.iter().enumerate() {
            if matches!(field.place, Place::Attribute | Place::Text) {
                continue;
            }
            let position = members.len();
            own.push(position);
            let is_simple = match ((field.content)(), field.place) {
                (Content::Value(_), _) => true,
                (Content::Record(group), Place::Group) => field.holder == Holder::One && group.members().is_plain,
                (Content::Record(shape), _) if shape.is_text_only() => true,
                // A struct is read again if the fast path fails in it, and a main part may be nearly the whole message.
                (Content::Record(shape), _) => {
                    shape.members().is_plain
                        && shape.members().required.is_some()
                        && (self.message.is_none() || field.holder == Holder::List)
                }
            };
            let is_plain = is_simple && route.is_empty();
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

/// Whether the field can be valid without any child element.
pub(crate) fn may_be_absent(field: &Field) -> bool {
    match (field.place, (field.content)()) {
        (Place::Group, Content::Record(group)) => field.min == 0 || group.may_be_childless(),
        (Place::Element, _) => field.min == 0,
        _ => true,
    }
}
