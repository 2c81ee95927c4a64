//! Which of a receipt's orders have a routing label in the folder.

use tnt_bindings::prelude::*;
use tnt_transport::journal::Receipt;

use super::stored;
use crate::folder::{Folder, ROUTING_LABEL};
use crate::output::{advice, terminal};

/// The numbers that have a routing label in the folder.
pub fn labelled(folder: &Folder) -> Vec<ConsignmentNumber> {
    let labels = stored::labels(folder).unwrap_or_default().consignments.into_iter();
    labels.filter_map(|routed| routed.routing?.number).collect()
}

/// Leaves the routing labels out of `files` if none is for the receipt's orders. Warns if an order has no label there,
/// while another consignment's label could be mistaken for it.
pub fn disown_other_labels(receipt: &Receipt, labelled: &[ConsignmentNumber], files: &mut Vec<String>) {
    let own: Vec<&ConsignmentNumber> = receipt.orders.iter().filter_map(|order| order.number.as_ref()).collect();
    let others: Vec<_> = labelled.iter().filter(|label| !own.iter().any(|number| number.is_same_as(label))).collect();
    let unlabelled: Vec<_> =
        own.iter().filter(|number| !labelled.iter().any(|label| label.is_same_as(number))).collect();
    if !others.is_empty() && others.len() == labelled.len() {
        files.retain(|name| !name.starts_with(ROUTING_LABEL));
    }
    if others.is_empty() || unlabelled.is_empty() {
        return;
    }
    terminal::warning(format_args!(
        "the folder has the routing label of {}, and not of {}; {}",
        advice::list(others),
        advice::list(unlabelled),
        advice::GET_ROUTING_LABEL
    ));
}
