//! `tnt print`.

use tnt_bindings::services::AnyMessage;
use tnt_bindings::{label, shipping};

use crate::args::PrintArgs;
use crate::drawing::Drawing;
use crate::drawing::destination::Destination;
use crate::exit::{Exit, Failure, Result};
use crate::input::Input;
use crate::output::terminal;

pub fn run(args: &PrintArgs) -> Result<Exit> {
    let destination = Destination::of(&args.drawing, &args.file)?;
    let drawing =
        Drawing { export_reason: args.export_reason.clone(), ..Drawing::for_file(&args.drawing, &destination)? };
    let mut exit = Exit::Done;
    let input = Input::read_text(&args.file, &args.text)?;
    let drawn = match input.message(false)? {
        AnyMessage::Shipping(shipping::Message::PrintDocument(document)) => {
            drawing.document(&document, args.kind.map(Into::into), &args.file)?
        }
        AnyMessage::Label(label::Message::Response(mut response)) => {
            let refused = response.broken_rules.drain(..).map(|rule| (rule.key.clone(), rule.to_string()));
            for (key, cause) in
                refused.chain(response.faults.drain(..).map(|fault| (fault.key, "TNT failed".to_owned())))
            {
                let message = format!("{} has no label: {cause}", key.as_deref().unwrap_or("a consignment"));
                exit = terminal::report(Failure::new(Exit::Rejected, message));
            }
            response
                .consignments
                .retain(|routed| drawing.check(routed).map_err(|failure| exit = terminal::report(failure)).is_ok());
            if response.consignments.is_empty() && exit != Exit::Done {
                return Ok(exit);
            }
            drawing.routing(&response, &args.file)?
        }
        other => {
            let what = "a label, consignment note, manifest, invoice or ExpressLabel reply";
            let failure = Failure::new(Exit::Rejected, format_args!("{} is not {what}", input.name));
            let is_label_request = matches!(other, AnyMessage::Label(_));
            return Err(if is_label_request {
                failure.help("it is a request, which `tnt label` sends")
            } else {
                failure
            });
        }
    };
    destination.write(&drawn).map(|()| exit)
}
