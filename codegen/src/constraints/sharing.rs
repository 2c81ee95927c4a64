//! Lets several XML paths share one type, even if some paths have optional fields that the others lack.

use crate::ir::{Body, Field, Holder, TypeDef, XmlNode};

/// Merges `body`, the content at `path`, into `type_def`. The error is the name of the field that prevents the merge.
pub(super) fn add_path(type_def: &mut TypeDef, body: Body, path: &str) -> Result<(), String> {
    let known = &mut type_def.body;
    if (known.is_choice, known.is_reply, known.any_order) != (body.is_choice, body.is_reply, body.any_order) {
        return Err("its kind of content".to_owned());
    }
    let may_lack = |field: &Field| {
        body.is_choice
            || body.is_reply
            || (!field.is_required_by_builder() && field.holder != Holder::One && !field.always)
    };
    let is_same = |a: &Field, b: &Field| a.node == b.node && (a.node != XmlNode::Group || a.name == b.name);
    let is_gone = |field: &&Field| !body.fields.iter().any(|other| is_same(field, other));
    if let Some(gone) = known.fields.iter().filter(is_gone).find(|field| !may_lack(field)) {
        return Err(gone.name.clone());
    }
    // Each search starts after the previous match, so the common fields must be in the same order.
    let mut next = 0;
    for field in body.fields {
        match known.fields[next..].iter().position(|other| is_same(&field, other)) {
            Some(offset) if known.fields[next + offset] == field => {
                next += offset;
                known.fields[next].xml_paths.0.insert(path.to_owned());
            }
            None if may_lack(&field) && known.fields.iter().all(|other| other.name != field.name) => {
                known.fields.insert(next, field);
            }
            _ => return Err(field.name),
        }
        next += 1;
    }
    type_def.xml_paths.0.insert(path.to_owned());
    Ok(())
}
