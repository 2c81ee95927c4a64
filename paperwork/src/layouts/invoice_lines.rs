//! The lines of an invoice, which never add up to less than GOODSVALUE.

use tnt_bindings::exact;
use tnt_bindings::prelude::*;

use super::parts::{self, join, show};
use crate::report::{Error, Warning};

/// The lines, and their sum if it is known.
pub(super) fn of(
    consignment: &PrintedConsignment,
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<PrintedArticle>, Option<Decimal>), Error> {
    let mut articles: Vec<_> = consignment.all_packages().flat_map(|package| &package.articles).cloned().collect();
    if articles.is_empty() {
        let whole = PrintedArticle::builder()
            .invoice_description(parts::goods(consignment))
            .maybe_invoice_value(consignment.goods_value)
            .maybe_tariff_code(consignment.tariff_code.clone());
        return Ok((vec![whole.build()], consignment.goods_value));
    }
    let listed = sum(articles.iter().filter_map(|article| article.invoice_value))?;
    let Some(stated) = consignment.goods_value else {
        let is_complete = articles.iter().all(|article| article.invoice_value.is_some());
        return Ok((articles, is_complete.then_some(listed)));
    };
    let mut warn = |outcome: &str| {
        let number = show(&consignment.number);
        let text = format!("{number} has GOODSVALUE {stated}, but its articles are worth {listed}; {outcome}");
        warnings.push(Warning::Inconsistent(text));
    };
    if listed < stated {
        warn("the invoice has one more line for the rest");
        let rest = PrintedArticle::builder().invoice_description(unlisted(consignment));
        articles.push(rest.invoice_value(sum([stated, -listed])?).build());
    } else if sum([listed, -consignment.discount.unwrap_or_default().abs()])? > stated {
        warn("the invoice declares the articles' value");
    }
    Ok((articles, Some(listed.max(stated))))
}

pub(super) fn sum(amounts: impl IntoIterator<Item = Decimal>) -> Result<Decimal, Error> {
    exact::sum(amounts).ok_or(Error::Overflow("invoice amounts"))
}

/// The description for the extra line. It names the packages that have no article, or else the goods in general.
fn unlisted(consignment: &PrintedConsignment) -> String {
    let bare = consignment.all_packages().filter(|package| package.articles.is_empty());
    let names = join(bare.map(|package| show(&package.description)), "; ");
    join(["Goods not listed above".to_owned(), if names.is_empty() { parts::goods(consignment) } else { names }], ": ")
}
