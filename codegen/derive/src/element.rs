//! Emits a type's static shape, and the accessors that the readers and writers call.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use crate::parse::{Field, Holder, TypeDef, XmlKind};

pub fn emit(type_def: &TypeDef) -> TokenStream {
    let TypeDef { ident, name, .. } = type_def;
    let fields = type_def.fields.iter().map(describe);
    let order = match (type_def.is_choice, type_def.any_order) {
        (true, _) => quote!(Choice),
        (false, true) => quote!(Any),
        (false, false) => quote!(Sequence),
    };
    let message = optional(type_def.message.as_ref());
    let malformed = optional(type_def.malformed.as_ref());
    let (alias, code_family) = (optional(type_def.alias.as_ref()), optional(type_def.code_family.as_ref()));
    let after_reading = type_def.after_reading.iter();
    let is_reply = type_def.extras.is_some();
    let (blank, accessors) = if type_def.is_choice { choice(type_def) } else { sequence(type_def) };
    quote! {
        const _: () = {
            use ::tnt_bindings::__private as rt;

            static SHAPE: rt::Shape = rt::Shape {
                name: #name,
                alias: #alias,
                code_family: #code_family,
                size: ::core::mem::size_of::<#ident>(),
                message: #message,
                malformed: #malformed,
                is_reply: #is_reply,
                order: rt::Order::#order,
                fields: &[#(#fields),*],
                members: ::std::sync::OnceLock::new(),
            };

            impl rt::Node for #ident {
                const IS_RECORD: bool = true;
                fn content() -> rt::Content { rt::Content::Record(&SHAPE) }
                fn blank() -> Self { #blank }
                fn view(&self) -> rt::View<'_> { rt::View::Record(self) }
                fn view_mut(&mut self) -> rt::ViewMut<'_> { rt::ViewMut::Record(self) }
            }

            impl rt::Record for #ident {
                fn shape(&self) -> &'static rt::Shape { &SHAPE }
                #accessors
            }

            impl ::tnt_bindings::Element for #ident {
                fn type_shape() -> &'static rt::Shape { &SHAPE }
                #(
                    fn after_reading(
                        draft: &mut ::tnt_bindings::Draft<'_, Self>,
                    ) -> ::core::result::Result<(), ::tnt_bindings::Findings> {
                        #after_reading(draft)
                    }
                )*
            }

            rt::element_serde!(#ident);
            rt::element_yaserde!(#ident);
            rt::element_proptest!(#ident);
        };
    }
}

/// Returns a struct's blank value and its `Record` methods.
fn sequence(type_def: &TypeDef) -> (TokenStream, TokenStream) {
    let idents: Vec<_> = type_def.fields.iter().map(|field| &field.ident).collect();
    let indices: Vec<_> = (0..idents.len()).collect();
    let extras: Vec<_> = type_def.extras.iter().collect();
    let blank = quote! {
        Self { #(#idents: rt::EmptySlot::empty(),)* #(#extras: ::core::default::Default::default())* }
    };
    let printed = type_def.fields.iter().map(print_plain);
    let read = type_def.fields.iter().zip(&idents).map(|(field, ident)| read_plain(field, &quote!(&mut self.#ident)));
    let count = idents.len();
    let accessors = quote! {
        #[allow(unused_variables)]
        fn print_plain(&self, from: usize, printer: &mut rt::Printer) -> usize {
            #(if from <= #indices && !(#printed) { return #indices; })*
            #count
        }
        #[allow(unused_variables)]
        fn read_plain(&mut self, from: usize, run: &mut rt::PlainRun<'_, '_>) -> bool {
            #(if from <= #indices && !(#read) { return false; })*
            true
        }
        fn slot(&self, index: usize) -> Option<&dyn rt::Slot> {
            match index { #(#indices => Some(&self.#idents),)* _ => None }
        }
        fn slot_mut(&mut self, index: usize) -> Option<&mut dyn rt::Slot> {
            match index { #(#indices => Some(&mut self.#idents),)* _ => None }
        }
        #(
            fn extras(&self) -> Option<&::tnt_bindings::Extras> { Some(&self.#extras) }
            fn extras_mut(&mut self) -> Option<&mut ::tnt_bindings::Extras> { Some(&mut self.#extras) }
        )*
    };
    (blank, accessors)
}

/// An expression that writes a field if it is a single plain value, and returns whether the fast path can continue.
fn print_plain(field: &Field) -> TokenStream {
    let (ident, tags, format, always) = (&field.ident, tags(field), format(field), field.options.always);
    match (field.xml_kind, field.holder) {
        _ if !field.options.only_in.is_empty() => quote!(false),
        (XmlKind::Element, Holder::One) => {
            quote!(printer.plain_leaf(rt::Node::view(&self.#ident).value(), #tags, #format))
        }
        (XmlKind::Element, Holder::Optional) => quote! {
            match &self.#ident { Some(value) => printer.plain_leaf(rt::Node::view(value).value(), #tags, #format), None => !#always }
        },
        _ => quote!(false),
    }
}

/// An expression that reads a field if it is plain, and returns whether the fast path can continue.
fn read_plain(field: &Field, slot: &TokenStream) -> TokenStream {
    let (tags, format) = (tags(field), format(field));
    match (field.xml_kind, field.holder) {
        _ if !field.options.only_in.is_empty() || field.options.markup => quote!(false),
        (XmlKind::Element, Holder::List) => quote!(run.list(#slot, #tags, #format)),
        (XmlKind::Element, _) => quote!(run.single(#slot, #tags, #format)),
        (XmlKind::Group, Holder::One) => quote!(run.group(#slot)),
        _ => quote!(false),
    }
}

fn tags(field: &Field) -> TokenStream {
    let (start, end) = (format!("<{}>", field.name), format!("</{}>", field.name));
    quote!((#start, #end))
}

fn format(field: &Field) -> TokenStream {
    field.options.format.as_ref().map_or(quote!(rt::Format::Xsd), |format| quote!(rt::Format::#format))
}

/// Returns an enum's blank value and its `Record` methods.
fn choice(type_def: &TypeDef) -> (TokenStream, TokenStream) {
    let idents: Vec<_> = type_def.fields.iter().map(|field| &field.ident).collect();
    let indices: Vec<_> = (0..idents.len()).collect();
    let first = idents[0];
    let read = type_def.fields.iter().map(|field| read_plain(field, &quote!(arm)));
    let accessors = quote! {
        #[allow(unused_variables)]
        fn read_plain(&mut self, from: usize, run: &mut rt::PlainRun<'_, '_>) -> bool {
            rt::Record::slot_mut(self, from);
            match self { #(Self::#idents(arm) => #read,)* }
        }
        fn slot(&self, index: usize) -> Option<&dyn rt::Slot> {
            match (index, self) { #((#indices, Self::#idents(arm)) => Some(arm),)* _ => None }
        }
        fn slot_mut(&mut self, index: usize) -> Option<&mut dyn rt::Slot> {
            if rt::Record::slot(self, index).is_none() {
                *self = match index { #(#indices => Self::#idents(rt::EmptySlot::empty()),)* _ => return None };
            }
            match self { #(Self::#idents(arm) => Some(arm),)* }
        }
    };
    (quote!(Self::#first(rt::EmptySlot::empty())), accessors)
}

/// Emits the runtime's `Field` for one field.
fn describe(field: &Field) -> TokenStream {
    let Field { name, key, item, options, .. } = field;
    let place = format_ident!("{}", format!("{:?}", field.xml_kind));
    let holder = format_ident!("{}", format!("{:?}", field.holder));
    let (min, max) = match field.holder {
        Holder::One => (quote!(1), quote!(1)),
        Holder::Optional => (usize::from(options.always).into_token_stream(), quote!(1)),
        Holder::List => (
            options.min.as_ref().map_or(quote!(0), ToTokens::to_token_stream),
            options.max.as_ref().map_or(quote!(usize::MAX), ToTokens::to_token_stream),
        ),
    };
    let format = format(field);
    let (always, markup) = (options.always, options.markup);
    let (nillable, only_in, when_empty) = (options.nillable, &options.only_in, optional(options.when_empty.as_ref()));
    let default = optional(options.default.as_ref());
    let role = optional(options.role.as_ref());
    let (unit, mistaken_units) = (optional(options.unit.as_ref()), &options.mistaken_units);
    // The reader raises these rules' codes for values that never reach validation.
    let find = |kind: &str| field.rules.iter().find(|rule| rule.kind == kind);
    let required = find("required").is_some();
    let [missing, unreadable, negative, too_long] =
        [find("required"), find("readable"), find("positive"), find("max_length").or(find("max"))]
            .map(|rule| rule.map_or(quote!(&[]), |rule| rule.codes_tokens()));
    quote! {
        rt::Field {
            name: #name,
            key: #key,
            place: rt::Place::#place,
            holder: rt::Holder::#holder,
            min: #min,
            max: #max,
            content: <#item as rt::Node>::content,
            format: #format,
            may_be_empty: #always,
            required: #required,
            markup: #markup,
            nillable: #nillable,
            only_in: &[#(#only_in),*],
            when_empty: #when_empty,
            default: #default,
            role: #role,
            unit: #unit,
            mistaken_units: &[#(rt::MistakenUnit::new(#mistaken_units)),*],
            codes: rt::ReadCodes {
                missing: #missing,
                unreadable: #unreadable,
                negative: #negative,
                too_long: #too_long,
            },
        }
    }
}

fn optional(value: Option<&impl ToTokens>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}
