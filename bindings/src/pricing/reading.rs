//! Accepts input that existing clients send or that TNT's guide shows, although the XSD does not allow it.

use super::{Options, Request};
use crate::common::ServiceOption;
use crate::runtime::finding::{Finding, Findings, quote, refusal};
use crate::runtime::path::{Path, Step};
use crate::runtime::read::rule;
use crate::runtime::source::Draft;

pub fn after_reading(draft: &mut Draft<'_, Request>) -> Result<(), Findings> {
    let is_older = |finding: &Finding| finding.is_at(&["priceRequest", "LOGIN"]) || finding.is_at(&["ORIGINCOUNTRY"]);
    if draft.findings().iter().any(is_older) {
        let message = "this is Pricing's older format, version 2; write a priceRequest of version 3";
        return Err(refusal(rule::WRONG_ROOT, message));
    }
    take_bare_codes(draft);
    drop_empty_options(draft);
    draft.guard_dates(|request, index| Some(&request.checks.get(index)?.sender.country));
    draft.note_refusals();
    Ok(())
}

/// An example in TNT's guide puts the code directly in `option`, without `optionCode`.
fn take_bare_codes(draft: &mut Draft<'_, Request>) {
    let is_code = |text: &&str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let stray =
        draft.findings().iter().filter(|finding| finding.rule == rule::STRAY_TEXT && finding.is_at(&["option"]));
    let mut codes: Vec<(Path, String)> = stray
        .filter_map(|finding| {
            Some((finding.path.clone(), draft.text_at(finding).filter(is_code)?.to_ascii_uppercase()))
        })
        .collect();
    let mut taken = Vec::new();
    draft.correct(|request, finding| {
        let (_, option) = finding.path.steps().split_last().filter(|_| finding.rule == rule::MISSING)?;
        let (path, code) = codes.swap_remove(codes.iter().position(|(path, _)| path.steps() == option)?);
        let [check, position] = [option.get(1)?.index()?, option.last()?.index()?];
        let options = request.checks.get_mut(check - 1)?.product.as_mut()?.options.as_mut()?;
        options.items.get_mut(position - 1)?.code = ServiceOption::new(&code);
        taken.push(path);
        Some((rule::SUPPLIED, format!("{} was read as the optionCode", quote(&code))))
    });
    draft.parts_mut().1.retain(|finding| finding.rule != rule::STRAY_TEXT || !taken.contains(&finding.path));
}

fn drop_empty_options(draft: &mut Draft<'_, Request>) {
    // An option that could not be read also has an empty code, and must not be dropped.
    if draft.value().is_none() {
        return;
    }
    let mut warnings = Vec::new();
    for (check, position) in draft.value_mut().checks.iter_mut().zip(1..) {
        let Some(product) = &mut check.product else { continue };
        let Some(Options { items, .. }) = &mut product.options else { continue };
        if items.extract_if(.., |option| option.code.as_str().is_empty()).count() == 0 {
            continue;
        }
        product.options.take_if(|options| options.items.is_empty());
        let path = Path::default().join("priceRequest").child(Step::element("priceCheck", Some(position)));
        let warning = Finding::warning(rule::LEFT_OUT, "an option has an empty optionCode, so it was left out");
        warnings.push(Finding { path: path.join("product/options"), ..warning });
    }
    draft.parts_mut().1.append(&mut warnings);
}
