//! Emits the error catalogue: a constant for each code, and a list of explanations for each table.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{doc, tokens};
use crate::catalogue::{Catalogue, Checked, CodeRow, CodeTable};
use crate::error::Result;

pub fn items(catalogue: &Catalogue) -> Result<Vec<TokenStream>> {
    let names = catalogue.tables.iter().map(|table| &table.name);
    let modules = names.clone().map(|name| tokens(name)).collect::<Result<Vec<_>>>()?;
    let mut items = vec![
        quote!(
            use tnt_bindings::__private::catalogue::*;
        ),
        quote!(#[doc(hidden)] pub static TABLES: &[(&str, &[Explanation])] = &[#((#names, #modules::EXPLANATIONS)),*];),
    ];
    if let Some(service) = &catalogue.service {
        let (prefix, digits) = (&catalogue.prefix, Literal::usize_unsuffixed(catalogue.digits));
        items.push(quote! {
            pub(crate) const FAMILY: &CodeFamily = &CodeFamily { service: #service, prefix: #prefix, digits: #digits };
        });
    }
    for table in &catalogue.tables {
        items.push(module(table, catalogue)?);
    }
    Ok(items)
}

fn module(table: &CodeTable, catalogue: &Catalogue) -> Result<TokenStream> {
    let (name, docs) = (tokens(&table.name)?, doc(&table.doc));
    let names = table.codes.iter().map(|entry| tokens(&entry.name)).collect::<Result<Vec<_>>>()?;
    let codes = table.codes.iter().map(|entry| code(entry.number, catalogue));
    let meanings = table.codes.iter().map(|entry| doc(&entry.meaning));
    let entries = table.codes.iter().zip(&names).map(|(entry, name)| explanation(entry, name, catalogue));
    Ok(quote! {
        #docs
        pub mod #name {
            use super::*;

            #(#meanings pub const #names: Code = #codes;)*

            pub(crate) static EXPLANATIONS: &[Explanation] = &[#(#entries),*];
        }
    })
}

fn code(number: u16, catalogue: &Catalogue) -> TokenStream {
    let number = Literal::u16_unsuffixed(number);
    if catalogue.service.is_some() { quote!(Code::of(Some(FAMILY), #number)) } else { quote!(Code::new(#number)) }
}

fn explanation(entry: &CodeRow, name: &TokenStream, catalogue: &Catalogue) -> TokenStream {
    let CodeRow { meaning, remedy, .. } = entry;
    let checked = match (entry.checked, entry.alias_of.map(|number| code(number, catalogue)), &entry.why) {
        (_, Some(code), _) => quote!(Checked::LocallyAs(#code)),
        (_, _, Some(why)) => quote!(Checked::OnlyByTnt(#why)),
        (Checked::Retired, ..) => quote!(Checked::Retired),
        _ => quote!(Checked::Locally),
    };
    quote!(explained(#name, #checked, #meaning, #remedy))
}
