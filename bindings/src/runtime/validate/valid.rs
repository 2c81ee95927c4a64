//! Proof of validation.

use super::{Policy, UNKNOWN_RULE};
use crate::runtime::finding::{Finding, Findings};

/// A value that passed validation. It derefs to the value and cannot be changed.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Valid<T> {
    value: T,
    warnings: Vec<Finding>,
}

impl<T> Valid<T> {
    /// Fails if any finding is an error. A strict policy also fails on warnings, except those about its own unknown
    /// rule names.
    pub(crate) fn from_findings(value: T, findings: Vec<Finding>, policy: &Policy) -> Result<Self, Findings> {
        if findings.iter().any(|finding| finding.is_error() || (policy.is_strict && finding.rule != UNKNOWN_RULE)) {
            return Err(Findings(findings));
        }
        Ok(Self { value, warnings: findings })
    }

    /// The warnings from validation.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// Returns the value, so that it can be changed. It then needs to be validated again.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> std::ops::Deref for Valid<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// Serialises as the value alone. To load it, deserialise the value and validate it again, because the
/// ship date may have passed. A request's password is included.
#[cfg(feature = "serde")]
impl<T: serde::Serialize> serde::Serialize for Valid<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value.serialize(serializer)
    }
}
