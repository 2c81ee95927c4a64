//! Reads a type and its `#[xml]` attributes into plain data.

use heck::ToSnakeCase;
use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Error, Fields, GenericArgument, Ident, LitInt, LitStr};
use syn::{PathArguments, Result, Type};

use crate::rule::{self, Rule};

/// A struct, or an enum that represents a choice, with its options and rules.
pub struct TypeDef {
    pub ident: Ident,
    /// The XML tag when the type is the root.
    pub name: String,
    pub message: Option<LitStr>,
    pub alias: Option<LitStr>,
    pub after_reading: Option<syn::Path>,
    pub code_family: Option<syn::Path>,
    pub malformed: Option<LitInt>,
    pub is_choice: bool,
    pub any_order: bool,
    pub fields: Vec<Field>,
    /// The field that keeps a reply's untyped content. It is not in `fields`.
    pub extras: Option<Ident>,
    pub rules: Vec<Rule>,
}

/// A struct's field, or the single field of an enum's variant.
pub struct Field {
    pub ident: Ident,
    /// The JSON key.
    pub key: String,
    pub name: String,
    pub xml_kind: XmlKind,
    pub holder: Holder,
    /// The type inside any `Option` or `Vec`.
    pub item: Type,
    pub options: Options,
    pub rules: Vec<Rule>,
}

#[derive(Default)]
pub struct Options {
    pub always: bool,
    pub markup: bool,
    pub nillable: bool,
    pub only_in: Vec<LitStr>,
    pub when_empty: Option<LitStr>,
    pub min: Option<LitInt>,
    pub max: Option<LitInt>,
    pub format: Option<Ident>,
    pub default: Option<LitStr>,
    pub role: Option<LitStr>,
    pub unit: Option<LitStr>,
    /// The arguments of each `mistaken_unit(...)`, which are passed on to `MistakenUnit::new`.
    pub mistaken_units: Vec<TokenStream>,
}

/// How a field appears in XML. Except for `Extras`, the variant names must match the runtime's `Place`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum XmlKind {
    Element,
    Attribute,
    Text,
    Group,
    Extras,
}

/// Whether a field is a `T`, an `Option<T>` or a `Vec<T>`. The variant names must match the runtime's `Holder`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holder {
    One,
    Optional,
    List,
}

pub fn type_def(input: &DeriveInput) -> Result<TypeDef> {
    let mut type_def = TypeDef {
        ident: input.ident.clone(),
        name: input.ident.to_string(),
        message: None,
        alias: None,
        after_reading: None,
        code_family: None,
        malformed: None,
        is_choice: matches!(input.data, Data::Enum(_)),
        any_order: false,
        fields: Vec::new(),
        extras: None,
        rules: rule::parse(&input.attrs)?,
    };
    for attribute in xml_attributes(&input.attrs) {
        attribute.parse_nested_meta(|meta| {
            match meta.path.require_ident()?.to_string().as_str() {
                "name" => type_def.name = meta.value()?.parse::<LitStr>()?.value(),
                "message" => type_def.message = Some(meta.value()?.parse()?),
                "malformed" => type_def.malformed = Some(meta.value()?.parse()?),
                "alias" => type_def.alias = Some(meta.value()?.parse()?),
                "after_reading" => type_def.after_reading = Some(meta.value()?.parse()?),
                "codes" => type_def.code_family = Some(meta.value()?.parse()?),
                "any_order" => type_def.any_order = true,
                _ => {
                    return Err(meta.error(
                        "expected `name`, `message`, `alias`, `after_reading`, `codes`, `malformed` or `any_order`",
                    ));
                }
            }
            Ok(())
        })?;
    }
    for field in fields(input)? {
        match field.xml_kind {
            XmlKind::Extras => type_def.extras = Some(field.ident),
            _ => type_def.fields.push(field),
        }
    }
    Ok(type_def)
}

pub fn xml_attributes(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("xml"))
}

fn fields(input: &DeriveInput) -> Result<Vec<Field>> {
    match &input.data {
        Data::Struct(data) => data
            .fields
            .iter()
            .map(|member| match &member.ident {
                Some(ident) => field(ident, &member.ty, &member.attrs),
                None => Err(Error::new_spanned(member, "an element's fields need names")),
            })
            .collect(),
        Data::Enum(data) if !data.variants.is_empty() => data
            .variants
            .iter()
            .map(|variant| match &variant.fields {
                Fields::Unnamed(inner) if inner.unnamed.len() == 1 => {
                    field(&variant.ident, &inner.unnamed[0].ty, &variant.attrs)
                }
                _ => Err(Error::new_spanned(&variant.ident, "a choice's variant holds exactly one value")),
            })
            .collect(),
        _ => Err(Error::new_spanned(&input.ident, "expected a struct, or an enum with variants")),
    }
}

fn field(ident: &Ident, ty: &Type, attributes: &[Attribute]) -> Result<Field> {
    let mut xml_kind = None;
    let mut name = String::new();
    let mut options = Options::default();
    for attribute in xml_attributes(attributes) {
        attribute.parse_nested_meta(|meta| {
            match meta.path.require_ident()?.to_string().as_str() {
                key @ ("name" | "attribute") => {
                    name = meta.value()?.parse::<LitStr>()?.value();
                    xml_kind = Some(if key == "name" { XmlKind::Element } else { XmlKind::Attribute });
                }
                "text" => xml_kind = Some(XmlKind::Text),
                "group" => xml_kind = Some(XmlKind::Group),
                "extras" => xml_kind = Some(XmlKind::Extras),
                "always" => options.always = true,
                "markup" => options.markup = true,
                "nillable" => options.nillable = true,
                "only_in" => options.only_in.push(meta.value()?.parse()?),
                "when_empty" => options.when_empty = Some(meta.value()?.parse()?),
                "min" => options.min = Some(meta.value()?.parse()?),
                "max" => options.max = Some(meta.value()?.parse()?),
                "format" => options.format = Some(meta.value()?.parse()?),
                "default" => options.default = Some(meta.value()?.parse()?),
                "role" => options.role = Some(meta.value()?.parse()?),
                "unit" => options.unit = Some(meta.value()?.parse()?),
                "mistaken_unit" => {
                    let parts;
                    syn::parenthesized!(parts in meta.input);
                    options.mistaken_units.push(parts.parse()?);
                }
                other => return Err(meta.error(format!("unknown `xml` option `{other}`"))),
            }
            Ok(())
        })?;
    }
    let xml_kind = xml_kind.ok_or_else(|| {
        let help = "say where this field lives: `#[xml(name = \"TAG\")]`, `attribute`, `text` or `group`";
        Error::new_spanned(ident, help)
    })?;
    let (holder, item) = unwrap_holder(ty);
    let key = ident.unraw().to_string();
    Ok(Field {
        ident: ident.clone(),
        key: if key.starts_with(char::is_uppercase) { key.to_snake_case() } else { key },
        name,
        xml_kind,
        holder,
        item: item.clone(),
        options,
        rules: rule::parse(attributes)?,
    })
}

fn unwrap_holder(ty: &Type) -> (Holder, &Type) {
    if let Type::Path(path) = ty
        && let Some(last) = path.path.segments.last()
        && let PathArguments::AngleBracketed(arguments) = &last.arguments
        && let Some(GenericArgument::Type(item)) = arguments.args.first()
    {
        if last.ident == "Option" {
            return (Holder::Optional, item);
        }
        if last.ident == "Vec" {
            return (Holder::List, item);
        }
    }
    (Holder::One, ty)
}
