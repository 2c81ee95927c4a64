//! Emits one call to a rule function for each `#[validate]` rule.

use heck::ToKebabCase;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Lit, LitStr};

use crate::check::{Parameter, Signature, signature};
use crate::parse::{Field, Holder, TypeDef};
use crate::rule::{Argument, Rule};

pub fn emit(type_def: &TypeDef) -> TokenStream {
    let ident = &type_def.ident;
    let mut emitter = Emitter { type_def, descriptors: Vec::new() };
    let fields: Vec<_> = type_def.fields.iter().enumerate().map(|(index, field)| emitter.field(index, field)).collect();
    let type_rules: Vec<_> = type_def.rules.iter().map(|rule| emitter.call(rule, None, &quote!(self))).collect();
    let fields = if type_def.is_choice { quote!(match self { #(#fields)* }) } else { quote!(#(#fields)*) };
    let descriptors = emitter.descriptors;
    let items = type_def.fields.iter().map(|field| &field.item);
    quote! {
        const _: () = {
            use ::tnt_bindings::__private as rt;

            static RULES: &[rt::Rule] = &[#(#descriptors),*];

            impl rt::Check for #ident {
                #[allow(unused_variables)]
                fn check(&self, cx: &mut rt::Context<'_>) {
                    let fields = <Self as ::tnt_bindings::Element>::type_shape().fields;
                    #fields
                    #(#type_rules;)*
                }

                fn collect_rules(rules: &mut Vec<&'static rt::Rule>) {
                    rules.extend(RULES);
                    #(<#items as rt::Check>::collect_rules(rules);)*
                }
            }

            impl ::tnt_bindings::Validate for #ident {}
        };
    }
}

struct Emitter<'a> {
    type_def: &'a TypeDef,
    /// The entries of the type's `RULES` static. Each emitted call refers to its entry by index.
    descriptors: Vec<TokenStream>,
}

impl Emitter<'_> {
    fn field(&mut self, index: usize, field: &Field) -> TokenStream {
        let on_list = self.calls(field, &quote!(slot), |rule| rule.kind == "max_items");
        let required = self.calls(field, &quote!(value), |rule| rule.kind == "required");
        let on_value = self.calls(field, &quote!(value), |rule| {
            !["required", "readable", "max_items"].iter().any(|kind| rule.kind == kind)
        });
        // Blank text skips the other rules if the field is optional, or if a `required` rule reports it.
        let check_blank = field.holder != Holder::Optional && required.is_empty();
        let conditions = field.rules.iter().filter(|rule| rule.kind == "required").flat_map(|rule| &rule.when);
        let in_place = (!field.options.only_in.is_empty()).then(|| quote!(rt::rules::in_place(&fields[#index], cx);));
        let each = quote! {
            #in_place
            cx.enter(&fields[#index], position);
            #(if !#conditions(self) { cx.not_required(); })*
            if rt::Check::is_blank(value) { #required }
            if #check_blank || !rt::Check::is_blank(value) {
                rt::Check::check(value, cx);
                #on_value
            }
            cx.leave();
        };
        let body = match field.holder {
            Holder::One => quote!(let (position, value) = (None, slot); #each),
            Holder::Optional if required.is_empty() => quote!(if let Some(value) = slot { let position = None; #each }),
            Holder::Optional => quote! {
                match slot {
                    Some(value) => { let position = None; #each }
                    value => { cx.enter(&fields[#index], None); #required cx.leave(); }
                }
            },
            Holder::List => quote! {
                cx.enter(&fields[#index], None);
                rt::rules::occurrences(slot, cx);
                #on_list
                cx.leave();
                for (position, value) in slot.iter().enumerate() { let position = Some(position); #each }
            },
        };
        let ident = &field.ident;
        match self.type_def.is_choice {
            true => quote!(Self::#ident(slot) => { #body }),
            false => quote!({ let slot = &self.#ident; #body }),
        }
    }

    /// Emits the calls for a field's `wanted` rules. If a warning directly follows a rule of the same kind, it is a
    /// lower tier: it runs only if that rule reported nothing.
    fn calls(&mut self, field: &Field, subject: &TokenStream, wanted: fn(&Rule) -> bool) -> TokenStream {
        let mut calls = TokenStream::new();
        let mut rules = field.rules.iter().filter(|rule| wanted(rule)).peekable();
        while let Some(rule) = rules.next() {
            let call = self.call(rule, Some(field), subject);
            calls.extend(match rules.next_if(|next| next.kind == rule.kind && next.kind != "call" && next.warn) {
                Some(tier) => {
                    let tier = self.call(tier, Some(field), subject);
                    quote!(let before = cx.count(); #call; if cx.count() == before { #tier; })
                }
                None => quote!(#call;),
            });
        }
        calls
    }

    fn call(&mut self, rule: &Rule, field: Option<&Field>, subject: &TokenStream) -> TokenStream {
        let kind = &rule.kind;
        let index = self.descriptors.len();
        self.descriptors.push(self.describe(rule, field));
        let subject = subject.clone().into_iter().map(|mut token| {
            token.set_span(token.span().located_at(kind.span()));
            token
        });
        let mut arguments: Vec<_> = rule.arguments.iter().map(|own| argument(own, field.is_none())).collect();
        let mut function = quote_spanned!(kind.span()=> rt::rules::#kind);
        match signature(&kind.to_string()) {
            Some(Signature::Call) => function = arguments.remove(0),
            Some(Signature::Values) => arguments = vec![quote!(&[#(#arguments),*])],
            Some(Signature::Field([Parameter::Number])) => arguments = rule.arguments.iter().map(decimal).collect(),
            _ if kind == "pattern" => {
                let pattern = quote!({ static PATTERN: rt::Pattern = rt::Pattern::new(#(#arguments)*); &PATTERN });
                arguments = vec![pattern];
            }
            _ => {}
        }
        let mut call = quote!(#function(#(#subject)*, cx, &RULES[#index] #(, #arguments)*));
        if let Some(advise) = &rule.advise {
            call = quote!({
                let before = cx.count();
                #call;
                if let Some(finding) = cx.reported_since(before) { #advise(self, finding); }
            });
        }
        match &rule.when {
            Some(condition) => quote!(if #condition(self) { #call }),
            None => call,
        }
    }

    fn describe(&self, rule: &Rule, field: Option<&Field>) -> TokenStream {
        let name = rule.name.as_ref().map_or_else(|| self.default_name(rule, field), LitStr::value);
        let codes = rule.codes_tokens();
        let (warn, safeguard) = (rule.warn, rule.safeguard);
        let [at, follows, echoes, hint] = [&rule.at, &rule.follows, &rule.echoes, &rule.hint]
            .map(|text| text.as_ref().map(LitStr::value).unwrap_or_default());
        let mut reads = rule.reads.as_ref().map(LitStr::value).unwrap_or_default();
        if let Some(Signature::Type(_)) = signature(&rule.kind.to_string()) {
            for path in rule.strings().map(LitStr::value) {
                reads = format!("{reads} {}", path.rsplit('/').next().unwrap_or_default());
            }
        }
        quote!(rt::Rule { name: #name, codes: #codes, warn: #warn, safeguard: #safeguard, at: #at, reads: #reads, follows: #follows, echoes: #echoes, hint: #hint })
    }

    fn default_name(&self, rule: &Rule, field: Option<&Field>) -> String {
        let check = match rule.arguments.first() {
            Some(Argument::Function(path)) => path.segments.last().map_or(&rule.kind, |last| &last.ident),
            _ => &rule.kind,
        };
        let parts =
            [Some(self.type_def.ident.to_string()), field.map(|field| field.key.clone()), Some(check.to_string())];
        parts.iter().flatten().map(|part| part.to_kebab_case()).collect::<Vec<_>>().join(".")
    }
}

/// Any text that a type's rule takes may be a path.
fn argument(argument: &Argument, is_on_type: bool) -> TokenStream {
    match argument {
        Argument::Literal(Lit::Str(text)) if is_on_type => {
            quote!({ static PATH: rt::XmlPath = rt::XmlPath::new(#text); &PATH })
        }
        Argument::Literal(Lit::Float(_)) => decimal(argument),
        Argument::Literal(literal) => literal.to_token_stream(),
        Argument::Function(path) => path.to_token_stream(),
    }
}

/// A number becomes an exact decimal at compile time; it is never a float.
fn decimal(number: &Argument) -> TokenStream {
    match number {
        Argument::Literal(literal) => quote!(::tnt_bindings::dec!(#literal)),
        Argument::Function(path) => path.to_token_stream(),
    }
}
