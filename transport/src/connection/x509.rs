//! Reads a certificate's names and expiry, for people to look at. No trust decision uses them.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use yasna::models::TaggedDerValue;
use yasna::{ASN1Result, BERReader, Tag};

use super::pin::Pin;

pub(super) struct Summary {
    pub subject: String,
    pub issuer: String,
    pub expires: Option<Timestamp>,
    pub pin: Pin,
}

/// `None` for a malformed certificate. The layout is that of RFC 5280, section 4.1.
pub(super) fn summary(certificate: &[u8]) -> Option<Summary> {
    let signed = parts(certificate)?.into_iter().next()?;
    let mut fields = parts(&signed)?;
    // The version is optional.
    fields.retain(|field| {
        yasna::parse_der(field, |reader| reader.read_tagged_der()).is_ok_and(|field| field.tag() != Tag::context(0))
    });
    let [_serial, _algorithm, issuer, validity, subject, key, ..] = &fields[..] else { return None };
    let not_after = yasna::parse_der(parts(validity)?.get(1)?, |reader| reader.read_tagged_der()).ok()?;
    Some(Summary { subject: name(subject)?, issuer: name(issuer)?, expires: time(&not_after), pin: Pin::of_key(key) })
}

/// The members of a SEQUENCE, still encoded.
fn parts(sequence: &[u8]) -> Option<Vec<Vec<u8>>> {
    yasna::parse_der(sequence, |reader| reader.collect_sequence_of(|member| member.read_der())).ok()
}

/// The common name, or else all of the name's values.
fn name(der: &[u8]) -> Option<String> {
    const COMMON_NAME: [u64; 4] = [2, 5, 4, 3];
    let sets = yasna::parse_ber(der, |reader| reader.collect_sequence_of(|set| set.collect_set_of(attribute)));
    let mut attributes = sets.ok()?.concat();
    if attributes.iter().any(|(id, _)| id[..] == COMMON_NAME) {
        attributes.retain(|(id, _)| id[..] == COMMON_NAME);
    }
    Some(attributes.into_iter().map(|(_, value)| value).collect::<Vec<_>>().join(", "))
}

fn attribute(reader: BERReader<'_, '_>) -> ASN1Result<(Vec<u64>, String)> {
    reader.read_sequence(|reader| {
        let id = reader.next().read_oid()?.components().clone();
        Ok((id, String::from_utf8_lossy(reader.next().read_tagged_der()?.value()).into_owned()))
    })
}

fn time(value: &TaggedDerValue) -> Option<Timestamp> {
    let text = std::str::from_utf8(value.value()).ok()?;
    let century = match value.tag() {
        yasna::tags::TAG_UTCTIME if text < "50" => "20",
        yasna::tags::TAG_UTCTIME => "19",
        _ => "",
    };
    let time = DateTime::strptime("%Y%m%d%H%M%SZ", format!("{century}{text}")).ok()?;
    Offset::UTC.to_timestamp(time).ok()
}
