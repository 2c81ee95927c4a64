//! Emits the leaf types: closed enums and open codes.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Fields, LitStr, Result, Variant};

use crate::parse::xml_attributes;

pub fn emit(input: &DeriveInput) -> Result<TokenStream> {
    let ident = &input.ident;
    match &input.data {
        Data::Struct(data) if matches!(&data.fields, Fields::Unnamed(fields) if fields.unnamed.len() == 1) => {
            let mut options = Vec::new();
            for attribute in xml_attributes(&input.attrs) {
                options.push(attribute.parse_args::<syn::Ident>()?);
            }
            Ok(quote!(::tnt_bindings::__private::open_code!(#ident #(, #options)*);))
        }
        Data::Enum(data) if !data.variants.is_empty() => {
            let variants = data.variants.iter().map(|variant| &variant.ident);
            let names = data.variants.iter().map(name).collect::<Result<Vec<_>>>()?;
            Ok(quote!(::tnt_bindings::__private::closed_enum!(#ident: #(#variants = #names),*);))
        }
        _ => Err(Error::new_spanned(ident, "expected an enum with variants, or a newtype around `Cow<'static, str>`")),
    }
}

fn name(variant: &Variant) -> Result<LitStr> {
    let mut name = None;
    for attribute in xml_attributes(&variant.attrs) {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident("name") {
                return Err(meta.error("expected `name`"));
            }
            name = Some(meta.value()?.parse()?);
            Ok(())
        })?;
    }
    name.ok_or_else(|| Error::new_spanned(&variant.ident, "give the text: `#[xml(name = \"N\")]`"))
}
