//! The derives behind [`tnt-bindings`](https://docs.rs/tnt-bindings). Depend on that crate, not on
//! this one: the output refers to its hidden support code.
//!
//! `Element` and `Validate` run in three stages: `parse` reads the attributes, `check` rejects rules that cannot
//! work, and one module per derive emits the code. The logic itself is in ordinary functions in `tnt-bindings`.

mod check;
mod element;
mod parse;
mod rule;
mod validate;
mod value;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

/// Maps a struct to an XML element, or an enum of one-field variants to an XSD choice.
///
/// | On | `#[xml(...)]` | Meaning |
/// |---|---|---|
/// | type | `name = "X"` | Its tag when it is the root |
/// | type | `message = "x"`, `malformed = 997` | A whole message: its JSON tag, and its code for schema errors |
/// | type | `alias = "Y"` | Another root tag that the reader accepts |
/// | type | `after_reading = function` | Corrects or rejects the draft after reading |
/// | type | `codes = FAMILY` | The service whose error codes its rules raise |
/// | type | `any_order` | The children may come in any order (`xs:all`) |
/// | field | `name = "X"`, `attribute = "x"`, `text`, `group`, `extras` | How the field appears in XML |
/// | field | `always` | Written even when it has no value |
/// | field | `min = N`, `max = N` | The bounds of a `Vec` |
/// | field | `format = YesNo` | The value's text format; see below |
/// | field | `default = "S"` | The value of an empty or missing element |
/// | field | `role = "sender"` | Selects the error codes of a shared type |
/// | field | `unit = "metres"` | The unit of a number |
/// | field | `mistaken_unit("centimetres", 100, 5)` | A unit that people use by mistake; see below |
/// | field | `when_empty = "0"` | The value of an element that is present but empty |
/// | field | `nillable` | `xsi:nil` means no value |
/// | field | `only_in = "A/B"` | A path where a shared type may have this field. Repeat it for more paths |
/// | field | `markup` | Tags inside the element are part of its text |
///
/// The formats are `YesNo`, `DayFirst`, `HourMinute`, `CompactDate`, `CompactTime` and `DateAndTime`.
///
/// `mistaken_unit` takes the unit's name, how many of it make one of the field's unit, and the value from which
/// the mistake is likely.
#[proc_macro_derive(Element, attributes(xml, validate))]
pub fn derive_element(input: TokenStream) -> TokenStream {
    expand(&parse_macro_input!(input as DeriveInput), element::emit)
}

/// Derives validation from `#[validate(...)]`. The type must derive `Element` too.
///
/// - On a field: `required`, `readable`, `positive`, `digits`, `min_length(N)`, `max_length(N)`,
///   `min(N)`, `max(N)`, `above(N)`, `below(N)`, `total_digits(N)`, `whole_digits(N)`, `fraction_digits(N)`,
///   `max_items(N)`, `one_of("A", "B")`, `pattern("regex")`, `forbid("chars")`.
/// - On the type, with XML paths: `requires("A", "B")`, `required_when("A", "B", "value")`,
///   `at_most_percent_of("A", 110, "B")`, `unique("A/B")`, `listed_in("A/**/B", "C/B")`.
/// - On either: `call(function, arguments...)`.
///
/// Each rule also takes `code = 201` or `code(role = 201, ...)`, `warn`, `safeguard`, `rule = "name"`,
/// `at = "PATH"`, `reads = "A B"`, `follows = "A B"`, `echoes = "PATH"`, `hint = "text"`,
/// `advise = function` and `when = function`.
#[proc_macro_derive(Validate, attributes(xml, validate))]
pub fn derive_validate(input: TokenStream) -> TokenStream {
    expand(&parse_macro_input!(input as DeriveInput), validate::emit)
}

/// Derives a leaf value. An enum whose variants have `#[xml(name = "N")]` becomes a closed set of values. A newtype
/// around `Cow<'static, str>` becomes an open set, which accepts any text. Put `#[xml(own_parse)]` on the newtype to
/// implement `FromStr` yourself.
#[proc_macro_derive(Value, attributes(xml))]
pub fn derive_value(input: TokenStream) -> TokenStream {
    value::emit(&parse_macro_input!(input as DeriveInput)).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn expand(input: &DeriveInput, emit: fn(&parse::TypeDef) -> proc_macro2::TokenStream) -> TokenStream {
    parse::type_def(input)
        .and_then(|type_def| check::type_def(&type_def).map(|()| emit(&type_def)))
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
