//! Which of a receipt's orders have a routing label in the folder.

use tnt_bindings::prelude::*;
use tnt_transport::journal::Receipt;

use super::stored;
use crate::folder::Folder;
use crate::output::{advice, terminal};

/// The numbers that have a routing label in the folder.
pub fn labelled(folder: &Folder) -> Vec<ConsignmentNumber> {
    let labels = stored::labels(folder).unwrap_or_default().consignments.into_iter();
    labels.filter_map(|routed| routed.routing?.number).collect()
}

/// Warns about dangerous goods without a routing label, because an address label must not be used for them.
pub fn warn_of_dangerous_goods(receipt: &Receipt, labelled: &[ConsignmentNumber]) {
    for order in receipt
        .orders
        .iter()
        .filter(|order| order.created.as_ref().is_some_and(|created| created.details.is_marked_dangerous()))
    {
        let Some(number) =
            order.number.as_ref().filter(|number| !labelled.iter().any(|other| other.is_same_as(number)))
        else {
            continue;
        };
        let warning = tnt_paperwork::Warning::DangerousGoods(number.to_string());
        terminal::warning(format_args!("{warning}; {}", advice::GET_ROUTING_LABEL));
    }
}
