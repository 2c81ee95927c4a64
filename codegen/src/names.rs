//! Default Rust names, for types and fields that the constraints table does not name.

use heck::{ToSnakeCase, ToUpperCamelCase};

/// Names that generated code uses for something else.
const RESERVED_TYPES: &str = "Base64 Box Builder Code Cow Date DateTime Decimal Element Err Extras None Ok Option Result Secret Self Some \
                              String Time TypeVisitor Validate Value Vec";
const RESERVED_FIELDS: &str = "build builder crate extras self super";

/// The JSON key that gives a message's type. No field of a root element may have this name.
pub const MESSAGE_KEY: &str = "message";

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

/// A file's name in lower case, without its folder, version, extension or punctuation. Two versions of an XSD therefore
/// have the same stem.
pub fn file_stem(file: &str) -> String {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file).replace("%20", " ").to_lowercase();
    let name = name.strip_suffix(".xsd").unwrap_or(&name);
    let words = name.trim_end_matches(|character: char| !character.is_alphabetic());
    let words = if words.len() < name.len() { words.strip_suffix('v').unwrap_or(words) } else { words };
    words.chars().filter(|character| character.is_alphanumeric()).collect()
}

pub fn is_identifier(name: &str) -> bool {
    // `gen` is a keyword in edition 2024, so it is rejected whatever `syn` accepts.
    name != "gen" && syn::parse_str::<syn::Ident>(name).is_ok()
}

fn with_leading_letter(name: String, letter: &str) -> String {
    if name.starts_with(char::is_alphabetic) { name } else { format!("{letter}{name}") }
}
