//! What the errors of all services have in common.

use crate::runtime::code::Code;
use crate::runtime::explanation::Explanation;

/// Stands in where TNT reports an error without any text.
pub(crate) const NO_REASON: &str = "no reason given";

/// An error from any of TNT's services. The errors of `tnt-transport` implement it too.
///
/// ```
/// use tnt_bindings::ServiceError;
///
/// fn describe(error: &dyn ServiceError) -> String {
///     let remedy = error.explanation().map_or("", |explanation| explanation.remedy);
///     let next = if error.is_retryable() { "Try again later." } else { remedy };
///     format!("{} {next}", error.text())
/// }
/// ```
pub trait ServiceError {
    /// TNT's code, if the error has one.
    fn code(&self) -> Option<Code>;

    /// What went wrong, in TNT's words if it gave any.
    fn text(&self) -> String;

    /// What the code means, and what to do about it.
    fn explanation(&self) -> Option<&'static Explanation> {
        self.code()?.explanation()
    }

    /// Whether it is safe to make the same call again, and that call may succeed.
    fn is_retryable(&self) -> bool;
}
