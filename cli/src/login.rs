//! The login for the services whose requests do not contain one.

use tnt_bindings::shipping::Login;
use tnt_transport::Credentials;

use crate::exit::{Exit, Failure, Result};
use crate::input::variable;
use crate::target::Target;

/// Takes the login from the environment, or else from a Shipping file.
pub fn login(target: &Target, file: Option<&Login>) -> Result<Login> {
    let given = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
    let username = variable("TNT_USERNAME")?.or(file.and_then(|login| given(&login.username)));
    let password = variable("TNT_PASSWORD")?.or(file.and_then(|login| given(login.password.expose())));
    match (username, password) {
        (Some(username), Some(password)) => Ok(Login::new(username, password)),
        _ if target.is_in_process() => Ok(Login::new("sandbox-user", "sandbox-secret")),
        _ => Err(Failure::new(Exit::Usage, "there is no login").help("set TNT_USERNAME and TNT_PASSWORD")),
    }
}

/// The same login, for Pricing and Tracking.
pub fn credentials(target: &Target, file: Option<&Login>) -> Result<Credentials> {
    login(target, file).map(|login| Credentials::from(&login))
}

/// ExpressLabel's own login if it is set, or else the common login. The two are never mixed.
pub fn label_credentials(target: &Target, file: Option<&Login>) -> Result<Credentials> {
    const ADVICE: &str = "set TNT_LABEL_USERNAME and TNT_LABEL_PASSWORD";
    match (variable("TNT_LABEL_USERNAME")?, variable("TNT_LABEL_PASSWORD")?) {
        (Some(username), Some(password)) => Ok(Credentials::new(username, password)),
        (None, None) => credentials(target, file).map_err(|failure| failure.help(ADVICE)),
        _ => Err(Failure::new(Exit::Usage, "only one of ExpressLabel's username and password is set").help(ADVICE)),
    }
}
