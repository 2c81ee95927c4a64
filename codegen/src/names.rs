//! Rust names for what the table leaves unnamed.

use heck::{ToSnakeCase, ToUpperCamelCase};

/// Names that generated code uses for something else.
const RESERVED_TYPES: &str = "Box Builder Code Cow Date DateTime Decimal Element Err Extras None Ok Option Result Secret Self Some \
                              String Time TypeVisitor Validate Value Vec";
const RESERVED_FIELDS: &str = "build builder crate extras self super";

pub fn type_name(xml: &str) -> String {
    with_leading_letter(xml.to_upper_camel_case(), "V")
}

pub fn is_reserved_type(name: &str) -> bool {
    RESERVED_TYPES.split_whitespace().any(|reserved| reserved == name)
}

pub fn field_name(xml: &str) -> String {
    let name = with_leading_letter(xml.to_snake_case(), "v");
    match is_identifier(&name) {
        _ if RESERVED_FIELDS.split_whitespace().any(|reserved| reserved == name) => format!("{name}_value"),
        true => name,
        false => format!("r#{name}"),
    }
}

pub fn is_identifier(name: &str) -> bool {
    name != "gen" && syn::parse_str::<syn::Ident>(name).is_ok()
}

fn with_leading_letter(name: String, letter: &str) -> String {
    if name.starts_with(char::is_alphabetic) { name } else { format!("{letter}{name}") }
}
