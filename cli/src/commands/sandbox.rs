//! `tnt sandbox`.

use std::io::{self, Write};

use tnt_sandbox::Sandbox;

use crate::args::SandboxArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::agreed_policy;
use crate::terminal;

pub fn run(args: &SandboxArgs) -> Result<Exit> {
    let failed = |error: io::Error| Failure::new(Exit::Usage, format_args!("cannot serve on {}: {error}", args.listen));
    let mut builder =
        args.now.into_iter().fold(Sandbox::builder().listen(args.listen), |builder, now| builder.time(now));
    for login in &args.login {
        let (username, password) =
            login.split_once(':').ok_or_else(|| Failure::new(Exit::Usage, "--login takes USER:PASSWORD"))?;
        builder = builder.login(username, password);
    }
    let sandbox = builder.agree_to(agreed_policy(&args.agreement)).start().map_err(failed)?;
    let mut ca = tempfile::Builder::new().prefix("tnt-sandbox-ca-").suffix(".pem").tempfile().map_err(failed)?;
    ca.write_all(sandbox.ca_pem().as_bytes()).map_err(failed)?;
    let path = terminal::escaped(ca.path().display());
    terminal::write(&format!("url: {}\npin: {}\nca: {path}\n", sandbox.url(), sandbox.pin()))?;
    terminal::note("this is not TNT, and its prices are invented; stop it with Ctrl-C");
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
    runtime.block_on(tokio::signal::ctrl_c()).map_err(failed).map(|()| Exit::Done)
}
