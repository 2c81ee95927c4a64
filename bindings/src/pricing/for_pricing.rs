//! Decides which findings about a Shipping request affect its price.

use crate::runtime::finding::{Finding, Findings};
use crate::runtime::source::Draft;
use crate::runtime::validate::Policy;
use crate::shipping::Request;

/// The elements that a price depends on. The price request's own rules check addresses and dates.
const PRICED: [&str; 14] = [
    "CONTYPE",
    "PAYMENTIND",
    "ITEMS",
    "TOTALWEIGHT",
    "TOTALVOLUME",
    "GOODSVALUE",
    "INSURANCEVALUE",
    "INSURANCECURRENCY",
    "OPTION",
    "LENGTH",
    "HEIGHT",
    "WIDTH",
    "WEIGHT",
    "SERVICE",
];

/// The elements that a price request does not use, including their children.
const UNUSED: [&str; 19] = [
    "LOGIN",
    "ACTIVITY",
    "ARTICLE",
    "COMPANYNAME",
    "STREETADDRESS1",
    "CONTACTNAME",
    "CONTACTDIALCODE",
    "CONTACTTELEPHONE",
    "CONTACTEMAIL",
    "ALTCOLLECTTIME",
    "COLLINSTRUCTIONS",
    "CUSTOMERREF",
    "DESCRIPTION",
    "DELIVERYINST",
    "CUSTOMCONTROLIN",
    "DISCOUNT",
    "INSURANCECHARGES",
    "FREIGHTCHARGES",
    "OTHERCHARGES",
];

impl Draft<'_, Request> {
    /// Returns the request and the findings that affect its price. Fails if a value that the price needs could not be
    /// read.
    ///
    /// This lets you price a file before it has a service, a contact or an activity. Do not ship the returned request:
    /// it may be invalid.
    pub fn for_pricing(mut self, policy: &Policy) -> Result<(Request, Vec<Finding>), Findings> {
        let request = self.value_mut().clone();
        let unread = self.findings().iter().filter(|finding| finding.is_error() && !is_unused(finding));
        let unread: Vec<_> = unread.map(|finding| finding.path.clone()).collect();
        let mut findings = self.validate(policy).map_or_else(|findings| findings.0, |valid| valid.warnings().to_vec());
        findings.retain(|finding| unread.contains(&finding.path) || affects_price(finding));
        if unread.is_empty() { Ok((request, findings)) } else { Err(Findings(findings)) }
    }
}

fn is_unused(finding: &Finding) -> bool {
    let steps = finding.path.steps();
    let lacks_service = steps.last().is_some_and(|step| step.name() == "SERVICE")
        && finding.actual.as_deref().is_none_or(|text| text.trim().is_empty());
    lacks_service || steps.iter().any(|step| UNUSED.contains(&step.name()))
}

fn affects_price(finding: &Finding) -> bool {
    let is_about_customs = finding.rule.starts_with("articles-") || finding.rule == "customs-declaration";
    let is_priced = finding.path.steps().last().is_some_and(|step| PRICED.contains(&step.name()));
    (is_priced && !is_about_customs && !is_unused(finding)) || finding.path.steps().is_empty()
}
