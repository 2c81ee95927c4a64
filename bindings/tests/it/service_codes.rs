//! Holds a service's cases against its table of codes.

use std::collections::BTreeSet;

use tnt_bindings::prelude::*;
use tnt_bindings::services::Api;
use tnt_bindings::{Checked, Source};

use crate::edit::{NOW, edit};

/// TNT's number, edits that raise it, and the nearest edits that do not.
pub type Case = (u16, String, String);

pub fn case(code: u16, broken: impl Into<String>, boundary: impl Into<String>) -> Case {
    (code, broken.into(), boundary.into())
}

pub fn too_long(code: u16, path: &str, limit: usize) -> Case {
    case(code, format!("{path}={}", "7".repeat(limit + 1)), format!("{path}={}", "7".repeat(limit)))
}

pub fn findings(api: Api, xml: &str) -> Vec<Finding> {
    let policy = Policy::at(NOW).allow_rule("element-order");
    Source::new(xml.as_bytes()).and_then(|source| api.check(&source, &policy)).unwrap_or_else(|found| found.to_vec())
}

/// Each case raises its code, or the one that stands for it, and no other error. Every code that the
/// table calls checked has a case.
pub fn hold(api: Api, valid: &str, cases: &[Case]) {
    assert_eq!(findings(api, valid), []);
    let table = api.code_tables()[0].1;
    for (number, broken, boundary) in cases {
        let entry = table.iter().find(|entry| entry.code.get() == *number).unwrap();
        let code = Some(if let Checked::LocallyAs(other) = entry.checked { other } else { entry.code });
        let found = findings(api, &edit(valid, broken));
        assert!(found.iter().any(|finding| finding.code == code), "{number} after {broken:.200}: {found:#?}");
        let errors = found.iter().filter(|finding| finding.is_error() && !finding.is_safeguard).count();
        assert!(errors <= 1, "{number} after {broken:.200}: {found:#?}");
        let found = findings(api, &edit(valid, boundary));
        assert!(
            !found.iter().any(|finding| finding.is_error() && !finding.is_safeguard),
            "{number} after {boundary:.200}: {found:#?}"
        );
    }
    let checked = table.iter().filter(|entry| matches!(entry.checked, Checked::Locally | Checked::LocallyAs(_)));
    let checked: BTreeSet<u16> = checked.map(|entry| entry.code.get()).collect();
    assert_eq!(cases.iter().map(|case| case.0).collect::<BTreeSet<_>>(), checked);
}
