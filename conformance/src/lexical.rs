//! Checks that every lexical form that the XSDs allow for a value is read as that value. `xmllint` decides which forms
//! are allowed.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::Range;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, ensure};
use proptest::strategy::{BoxedStrategy, Strategy, ValueTree};
use tnt_bindings::__private::{TypeVisitor, WithSerde, WithYaserde};
use tnt_bindings::services::Api;
use tnt_bindings::strategy::any_value;
use tnt_bindings::{Element, Policy, Source, Validate, label};
use tnt_sandbox::Sandbox;
use tnt_transport::Credentials;

use crate::client::builder_for;
use crate::exchange::NOW;
use crate::oracle::Oracle;
use crate::xmllint::Xmllint;
use crate::{Run, workload};

/// Text that is not a valid number, date or boolean.
const NONSENSE: &str = "?";

/// A form's name, and a function that rewrites a value in that form if the form applies to it.
type Form = (&'static str, fn(&str) -> Option<String>);

const FORMS: [Form; 13] = [
    ("a plus sign", |text| is_number(text).then(|| format!("+{text}"))),
    ("leading zeros", |text| is_number(text).then(|| format!("000{text}"))),
    ("many last zeros", |text| (is_number(text) && text.contains('.')).then(|| format!("{text}{}", "0".repeat(30)))),
    ("no digit before the point", |text| {
        text.strip_prefix("0.").filter(|_| is_number(text)).map(|rest| format!(".{rest}"))
    }),
    ("no digit after the point", |text| (is_number(text) && !text.contains('.')).then(|| format!("{text}."))),
    ("an exponent", |text| {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        is_number(text).then(|| format!("{whole}{fraction}E-{}", fraction.len()))
    }),
    ("padding", |text| is_number(text).then(|| format!("\n\t{text} "))),
    ("a digit for a flag", |text| text.parse::<bool>().ok().map(|flag| u8::from(flag).to_string())),
    ("a date in UTC", |text| is_date(text).then(|| format!("{text}Z"))),
    ("a date with an offset", |text| is_date(text).then(|| format!("{text}-05:00"))),
    ("a time in UTC", |text| is_date_and_time(text).then(|| format!("{text}Z"))),
    ("a time with an offset", |text| is_date_and_time(text).then(|| format!("{text}+14:00"))),
    ("a long fraction of a second", |text| {
        let point = if text.contains('.') { "" } else { "." };
        is_date_and_time(text).then(|| format!("{text}{point}000000000000"))
    }),
];

/// `xmllint` allows these only for a floating-point type. Some of TNT's XSDs use such types, and ours do not.
const FLOATING_POINT_FORMS: [&str; 2] = ["an exponent", "many last zeros"];

/// Returns how often each form was allowed by `xmllint` and read correctly.
pub fn check(oracle: &Oracle, run: Run) -> Result<BTreeMap<&'static str, usize>> {
    let mut allowed: BTreeMap<_, _> = FORMS.iter().map(|&(name, _)| (name, 0)).collect();
    let (mut runner, mut random) = (run.runner(), fastrand::Rng::with_seed(run.seed));
    let mut has_floating_point = false;
    for &api in Api::ALL {
        let mut kinds = Kinds(Vec::new());
        api.visit_types(&mut kinds);
        for kind in kinds.0 {
            let Some(xmllint) = oracle.xmllint_of(api, kind.root)? else { continue };
            has_floating_point |= xmllint.has_floating_point_type()?;
            for _ in 0..run.cases {
                let sample = kind.samples.new_tree(&mut runner).map_err(|reason| anyhow!("{reason}"))?.current();
                let Some(sample) = sample else { continue };
                for form in respell(&sample, &xmllint, &mut random)? {
                    *allowed.entry(form).or_default() += 1;
                }
            }
        }
    }
    // A generated reply lacks elements, so `xmllint` stops before it reaches the dates. Use a complete reply too.
    let xmllint = oracle.xmllint_of(Api::Label, label::Response::type_shape().name)?.context("it has no XSD")?;
    let reply = Sample::of(whole_label_reply()?).context("the label reply cannot be written")?;
    for form in respell(&reply, &xmllint, &mut random)? {
        *allowed.entry(form).or_default() += 1;
    }
    let is_expected = |form: &str| has_floating_point || !FLOATING_POINT_FORMS.contains(&form);
    let is_complete = allowed.iter().all(|(form, &count)| count > 0 || !is_expected(form));
    ensure!(is_complete, "some form was never allowed, so it showed nothing: {allowed:?}");
    Ok(allowed)
}

fn whole_label_reply() -> Result<label::Response> {
    let (sandbox, policy) = (Sandbox::builder().time(NOW).start()?, Policy::at(NOW));
    let client = builder_for(&sandbox).build_blocking()?;
    let request = workload::request(1, 1)?.validate(&policy)?;
    let plan = label::Conversion::default().plan(&request, &client.ship(&request)?.report(&request), &policy);
    let labels = plan.requests.first().context("the shipment cannot be labelled")?;
    Ok(client.label(&Credentials::from(&request.login), labels)?.into_value())
}

/// Tries each form on a few values of one document, and returns those that `xmllint` allows.
fn respell(sample: &Sample, xmllint: &Xmllint, random: &mut fastrand::Rng) -> Result<Vec<&'static str>> {
    const PLACES_PER_FORM: usize = 3;
    let xml = &sample.xml;
    let mut places = values_in(xml)?;
    let (mut documents, mut forms) = (vec![xml.clone()], Vec::new());
    for (name, form) in FORMS {
        random.shuffle(&mut places);
        let spellings = places.iter().filter_map(|place| Some((place, form(&xml[place.clone()])?)));
        for (place, spelling) in spellings.take(PLACES_PER_FORM) {
            documents.extend(
                [NONSENSE, &spelling].map(|text| format!("{}{text}{}", &xml[..place.start], &xml[place.end..])),
            );
            forms.push(name);
        }
    }
    let complaints = xmllint.complaints(&documents)?;
    let mut allowed = Vec::new();
    for ((name, pair), verdicts) in forms.into_iter().zip(documents[1..].chunks(2)).zip(complaints[1..].chunks(2)) {
        // In a string field, another form is another value, so only typed fields are tested.
        let is_typed = verdicts[0].len() > complaints[0].len() && !(sample.reads_silently)(&pair[0]);
        if is_typed && verdicts[1].len() == complaints[0].len() {
            ensure!(
                (sample.reads_the_same)(&pair[1]),
                "xmllint allows {name}, and it is not read as the same value:\n{}",
                pair[1]
            );
            allowed.push(name);
        }
    }
    Ok(allowed)
}

/// The byte range of each element's text and each attribute's value.
fn values_in(xml: &str) -> Result<Vec<Range<usize>>> {
    let document = roxmltree::Document::parse(xml)?;
    let texts = document.descendants().filter(roxmltree::Node::is_text).map(|node| node.range());
    let attributes = document.descendants().flat_map(|node| node.attributes()).map(|attribute| attribute.range_value());
    Ok(texts.chain(attributes).collect())
}

fn is_number(text: &str) -> bool {
    text.starts_with(|sign: char| sign.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

fn is_date(text: &str) -> bool {
    text.split('-').map(|part| is_number(part).then_some(part.len())).eq([4, 2, 2].map(Some))
}

fn is_date_and_time(text: &str) -> bool {
    text.split_once('T').is_some_and(|(day, _)| is_date(day))
}

/// A type-erased generated message, so that the check is compiled only once.
#[derive(Clone)]
struct Sample {
    xml: String,
    reads_the_same: Rc<dyn Fn(&str) -> bool>,
    reads_silently: fn(&str) -> bool,
}

impl Sample {
    fn of<T: Element + PartialEq>(message: T) -> Option<Self> {
        Some(Self {
            xml: message.to_xml().ok()?,
            // A safeguard may still refuse the value, as it does for a zone that could change the day.
            reads_the_same: Rc::new(move |xml| {
                Source::new(xml.as_bytes())
                    .is_ok_and(|source| source.read().is_ok_and(|read| read.value() == Some(&message)))
            }),
            reads_silently: |xml| T::from_xml_strict(xml).is_ok(),
        })
    }
}

impl Debug for Sample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.xml)
    }
}

struct Kind {
    root: &'static str,
    samples: BoxedStrategy<Option<Sample>>,
}

struct Kinds(Vec<Kind>);

impl TypeVisitor for Kinds {
    fn visit<T: Element + Debug + PartialEq + WithSerde + WithYaserde>(&mut self) {
        let shape = T::type_shape();
        if shape.message.is_none() {
            return;
        }
        self.0.push(Kind { root: shape.name, samples: any_value::<T>().prop_map(Sample::of).boxed() });
    }
}
