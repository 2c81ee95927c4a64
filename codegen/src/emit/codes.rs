//! The error catalogue: a constant for each code, and a list of explanations for each table.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{doc, tokens};
use crate::catalogue::{Catalogue, Checked, CodeTable, Entry};
use crate::error::Result;

pub fn items(catalogue: &Catalogue) -> Result<Vec<TokenStream>> {
    catalogue.tables.iter().map(table).collect()
}

fn table(table: &CodeTable) -> Result<TokenStream> {
    let (name, docs) = (tokens(&table.name)?, doc(&table.doc));
    let names = table.codes.iter().map(|entry| tokens(&entry.name)).collect::<Result<Vec<_>>>()?;
    let numbers = table.codes.iter().map(|entry| Literal::u16_unsuffixed(entry.number));
    let meanings = table.codes.iter().map(|entry| doc(&entry.meaning));
    let entries = table.codes.iter().zip(&names).map(|(entry, name)| explanation(entry, name));
    Ok(quote! {
        #docs
        pub mod #name {
            use tnt_bindings::__private::catalogue::*;

            #(#meanings pub const #names: Code = Code::new(#numbers);)*

            pub(crate) static EXPLANATIONS: &[Explanation] = &[#(#entries),*];
        }
    })
}

fn explanation(entry: &Entry, name: &TokenStream) -> TokenStream {
    let Entry { meaning, remedy, .. } = entry;
    let checked = match (entry.checked, entry.alias_of.map(Literal::u16_unsuffixed), &entry.why) {
        (_, Some(code), _) => quote!(Checked::LocallyAs(Code::new(#code))),
        (_, _, Some(why)) => quote!(Checked::OnlyByTnt(#why)),
        (Checked::Retired, ..) => quote!(Checked::Retired),
        _ => quote!(Checked::Locally),
    };
    quote!(explained(#name, #checked, #meaning, #remedy))
}
