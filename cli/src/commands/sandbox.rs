//! `tnt sandbox`.

use std::io::{self, Write};
use std::sync::Arc;

use tnt_sandbox::Sandbox;

use crate::args::{SandboxArgs, local_time};
use crate::exit::{Exit, Failure, Result};
use crate::input::agreed_policy;
use crate::output::terminal;

pub fn run(args: &SandboxArgs) -> Result<Exit> {
    let failed = |error: io::Error| Failure::new(Exit::Usage, format_args!("cannot serve on {}: {error}", args.listen));
    let mut builder =
        args.now.into_iter().fold(Sandbox::builder().listen(args.listen), |builder, now| builder.time(now));
    for login in &args.login {
        let (username, password) =
            login.split_once(':').ok_or_else(|| Failure::new(Exit::Usage, "--login takes USER:PASSWORD"))?;
        builder = builder.login(username, password);
    }
    let sandbox = Arc::new(builder.agree_to(agreed_policy(&args.agreement)).start().map_err(failed)?);
    let mut ca = tempfile::Builder::new().prefix("tnt-sandbox-ca-").suffix(".pem").tempfile().map_err(failed)?;
    ca.write_all(sandbox.ca_pem().as_bytes()).map_err(failed)?;
    let path = terminal::escaped(ca.path().display());
    terminal::write(&format!("url: {}\npin: {}\nca: {path}\n", sandbox.url(), sandbox.pin()))?;
    terminal::note("this is not TNT, and its prices and routing are invented; stop it with Ctrl-C");
    if args.commands {
        let sandbox = sandbox.clone();
        std::thread::spawn(move || take_commands(&sandbox));
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
    runtime.block_on(tokio::signal::ctrl_c()).map_err(failed).map(|()| Exit::Done)
}

/// Answers each line of standard input with one of standard output.
fn take_commands(sandbox: &Sandbox) -> Result<()> {
    let if_shipped =
        |is_shipped: bool| is_shipped.then_some(()).ok_or("no consignment with this number has been shipped");
    for line in io::stdin().lines().map_while(io::Result::ok) {
        let (verb, argument) = line.trim().split_once(' ').unwrap_or_default();
        let argument = argument.trim().to_ascii_uppercase();
        let outcome = match verb {
            "deliver" => if_shipped(sandbox.deliver(&argument)),
            "delay" => if_shipped(sandbox.delay(&argument)),
            "now" => local_time(&argument).map(|now| sandbox.set_time(now)),
            _ => Err("say `deliver NUMBER`, `delay NUMBER` or `now TIME`"),
        };
        terminal::line(outcome.map_or_else(|cause| format!("error: {cause}"), |()| "ok".to_owned()))?;
    }
    Ok(())
}
