//! The articles' tariff codes.

use super::customs::{article_path, customs_border, numbered_articles};
use super::party::is_spreadsheet_number;
use crate::common::rules::given;
use crate::runtime::finding::quote;
use crate::runtime::validate::{Context, Rule};
use crate::shipping::Details;

#[inline]
pub fn tariff_code_notation(code: &str, cx: &mut Context<'_>, rule: &Rule) {
    if is_spreadsheet_number(code) {
        let message = format!(
            "HTS {} is in a spreadsheet's notation for numbers, which loses digits; format the column as text, and give the whole code",
            quote(code)
        );
        cx.report(rule, message).actual(code);
    }
}

pub fn tariff_code_length(details: &Details, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    for (line, position, article) in numbered_articles(details) {
        let Some(code) = given(&article.tariff_code) else { continue };
        // Zeros alone are a placeholder.
        let is_code = code.bytes().any(|byte| matches!(byte, b'1'..=b'9'));
        let digits = if is_code { code.bytes().filter(u8::is_ascii_digit).count() } else { 0 };
        // Codes grow by pairs of digits, so one more than the least is a longer code without its leading zero.
        if (digits >= limit && digits != limit + 1)
            || is_spreadsheet_number(code)
            || customs_border(details, cx).is_none()
        {
            continue;
        }
        let message = format!(
            "HTS {} has {digits} digits, and customs needs {limit}, {} or more; give the whole code, with any leading zero",
            quote(code),
            limit + 2
        );
        cx.report_at(rule, article_path(cx, line, position).join("HTS"), message).limit(limit).actual(code);
    }
}

pub fn lithium_tariff_code(details: &Details, cx: &mut Context<'_>, rule: &Rule, primary: &str, rechargeable: &str) {
    for (line, position, article) in numbered_articles(details) {
        // The chapter alone rules out nearly every code.
        let Some(code) = article.tariff_code.as_deref().filter(|code| code.get(..3) == primary.get(..3)) else {
            continue;
        };
        let digits = code.replace(['.', ' '], "");
        if [primary, rechargeable].iter().any(|start| digits.starts_with(start)) && !details.is_marked_dangerous() {
            let message = format!(
                "HTS {} is for lithium batteries, which are dangerous goods; set HAZARDOUS to Y, with the UN number and the option LB or HZ",
                quote(code)
            );
            cx.report_at(rule, article_path(cx, line, position).join("HTS"), message).actual(code);
        }
    }
}
