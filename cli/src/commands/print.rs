//! `tnt print`.

use tnt_bindings::services::AnyMessage;
use tnt_bindings::{label, shipping};

use crate::args::PrintArgs;
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::input::Input;
use crate::output::terminal;

pub fn run(args: &PrintArgs) -> Result<Exit> {
    let drawing = Drawing::for_file(&args.drawing)?;
    let input = Input::read(&args.file)?;
    let drawn = match input.message(false)? {
        AnyMessage::Shipping(shipping::Message::PrintDocument(document)) => {
            drawing.document(&document, args.kind.map(Into::into), &args.file)?
        }
        AnyMessage::Label(label::Message::Response(response)) => {
            if response.consignments.is_empty() {
                response.broken_rules.iter().for_each(terminal::warning);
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
    drawn.save(&args.drawing.output).map(|()| Exit::Done)
}
