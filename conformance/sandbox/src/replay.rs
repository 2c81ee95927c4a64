//! Finds the recorded reply to a request.

use quick_xml::events::{BytesStart, Event};

use crate::recording::{RecordedReply, Recording};

/// The words in each refusal that a [replay](crate::SandboxBuilder::replay) gives to a request that was not recorded.
pub const UNRECORDED_REQUEST: &str = "the sandbox's recording lacks this request";

/// What a recording has in place of a password.
const MASK: &str = "***";

#[derive(Default)]
pub(crate) struct Replay {
    calls: Vec<Call>,
    /// Why each request that was not found was not.
    pub unmatched: Vec<String>,
}

struct Call {
    entry: usize,
    /// See [`outline`].
    outline: String,
    reply: Option<RecordedReply>,
    is_used: bool,
}

impl Replay {
    pub(crate) fn add(&mut self, recording: Recording) {
        for call in recording.calls {
            self.calls.push(Call {
                entry: call.entry,
                outline: outline(&call.payload),
                reply: call.reply,
                is_used: false,
            });
        }
    }

    /// Equal requests get their replies in the recorded order, and then the last one again. `Ok(None)` means that
    /// no reply was recorded, and the error says how the closest request differs.
    pub(crate) fn answer(&mut self, payload: &str, password: &str) -> Result<Option<RecordedReply>, String> {
        let asked = outline(payload);
        let first_difference = |recorded: &str, asked: &str| first_difference(recorded, asked, password);
        let mut equal =
            self.calls.iter_mut().filter(|call| first_difference(&call.outline, &asked).is_none()).peekable();
        while let Some(call) = equal.next() {
            if !call.is_used || equal.peek().is_none() {
                call.is_used = true;
                return Ok(call.reply.clone());
            }
        }
        let reason = format!("{UNRECORDED_REQUEST}: {}", self.difference(&asked, password));
        self.unmatched.push(reason.clone());
        Err(reason)
    }

    fn difference(&self, asked: &str, password: &str) -> String {
        // A fetch holds an access key, which no message may show.
        if !asked.starts_with('<') {
            return "it has no such fetch with this access key; its keys are stand-ins for the real ones".to_owned();
        }
        let differences =
            self.calls.iter().filter_map(|call| Some((first_difference(&call.outline, asked, password)?, call)));
        let Some((line, closest)) = differences.filter(|&(line, _)| line > 0).max_by_key(|&(line, _)| line) else {
            return "it has no request of this kind".to_owned();
        };
        let element = asked.lines().take(line).filter_map(|line| line.strip_prefix('<')).last().unwrap_or_default();
        let hidden = if password.is_empty() { asked.to_owned() } else { asked.replace(password, MASK) };
        let [recorded, asked] = [&closest.outline, &hidden].map(|outline| describe(outline.lines().nth(line)));
        format!(
            "entry {} is the closest, but at or after {} it has {recorded} and not {asked}",
            closest.entry,
            short(element)
        )
    }
}

/// A payload without what may differ between runs: its login, declaration, comments and indentation. Each start
/// tag (`<`), attribute (`@`), text (`=`) and end tag (`>`) is one line.
fn outline(payload: &str) -> String {
    let mut reader = quick_xml::Reader::from_str(payload);
    reader.config_mut().expand_empty_elements = true;
    let (mut outline, mut text) = (String::new(), String::new());
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag)) if tag.name().0 == "LOGIN" => drop(reader.read_to_end(tag.name())),
            Ok(Event::Start(tag)) => {
                end_text(&mut text, &mut outline);
                add_tag(&tag, &mut outline);
            }
            Ok(Event::End(_)) => {
                end_text(&mut text, &mut outline);
                outline.push_str(">\n");
            }
            Ok(Event::Text(part)) => text.push_str(&part),
            Ok(Event::CData(part)) => text.push_str(&part),
            Ok(Event::GeneralRef(name)) => text.push_str(&unescaped(&format!("&{};", &*name))),
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(_) => return format!("!{}", payload.escape_debug()),
        }
    }
    end_text(&mut text, &mut outline);
    outline
}

fn add_tag(tag: &BytesStart<'_>, outline: &mut String) {
    outline.extend(["<", tag.name().0, "\n"]);
    for attribute in tag.attributes().with_checks(false).flatten() {
        outline.push_str(&format!("@{}={}\n", attribute.key.0, unescaped(&attribute.value).replace('\n', " ")));
    }
}

fn end_text(text: &mut String, outline: &mut String) {
    if !text.trim().is_empty() {
        outline.extend(["=", &text.trim().replace('\n', " "), "\n"]);
    }
    text.clear();
}

fn unescaped(text: &str) -> String {
    quick_xml::escape::unescape(text).map_or_else(|_| text.to_owned(), Into::into)
}

/// The number of the first line that differs, counting from 0. A password that is also a value was masked there too.
fn first_difference(recorded: &str, asked: &str, password: &str) -> Option<usize> {
    let (mut recorded, mut asked) = (recorded.lines(), asked.lines());
    (0..).find_map(|line| match (recorded.next(), asked.next()) {
        (None, None) => Some(None),
        (Some(recorded), Some(asked)) if recorded == asked || recorded.replace(MASK, password) == asked => None,
        _ => Some(Some(line)),
    })?
}

fn describe(line: Option<&str>) -> String {
    match line.and_then(|line| line.split_at_checked(1)) {
        Some(("<", name)) => format!("the element {}", short(name)),
        Some(("@", attribute)) => format!("the attribute {}", short(attribute)),
        Some(("=", text)) => format!("{:?}", short(text)),
        _ => "nothing more".to_owned(),
    }
}

fn short(text: &str) -> String {
    const SHOWN: usize = 60;
    text.chars().take(SHOWN).collect()
}

/// The password inside a Shipping request.
pub(crate) fn password_in(payload: &str) -> Option<String> {
    Some(unescaped(payload.split_once("<PASSWORD>")?.1.split_once("</PASSWORD>")?.0))
}
