//! Stage 2: simplifies the groups in the model.
//!
//! It takes each root element from `load` and rewrites it in place. It flattens needless nesting, and replaces a group
//! of one item with that item. The way an XSD nests its groups then does not affect the generated code or the diff.

use crate::model::{Element, Group, Occurs, Particle};

pub fn element(element: &mut Element) {
    element.children = items(std::mem::take(&mut element.children), false);
    // `<complexType><simpleContent>` with no attribute is a simple type.
    element.is_complex &= element.text.is_none() || !element.children.is_empty() || !element.attributes.is_empty();
}

fn items(particles: Vec<Particle>, in_choice: bool) -> Vec<Particle> {
    let mut flat = Vec::new();
    for particle in particles {
        match self::particle(particle) {
            Particle::Group(group) if group.occurs == Occurs::ONCE && group.is_choice == in_choice => {
                flat.extend(group.items)
            }
            Particle::Group(group) if group.items.is_empty() && !in_choice => {}
            other => flat.push(other),
        }
    }
    flat
}

fn particle(particle: Particle) -> Particle {
    let mut group = match particle {
        Particle::Group(group) => Group { items: items(group.items, group.is_choice), ..group },
        Particle::Element(mut inner) => {
            element(&mut inner);
            return Particle::Element(inner);
        }
    };
    if group.is_choice {
        make_arms_distinct(&mut group);
    }
    // A group of one item becomes that item, with the two counts multiplied. If the inner minimum is above one, the
    // product would allow counts that the XSD does not.
    if let [only] = group.items.as_mut_slice()
        && (only.occurs().min <= 1 || group.occurs == Occurs::ONCE)
    {
        let (outer, inner) = (group.occurs, only.occurs());
        let max = outer.max.zip(inner.max).and_then(|(outer, inner)| outer.checked_mul(inner));
        *only.occurs_mut() = Occurs { min: outer.min * inner.min, max };
        return group.items.remove(0);
    }
    if !group.occurs.repeats() && group.may_be_empty() {
        group.occurs = Occurs::ONCE;
    }
    Particle::Group(group)
}

/// Moves "may be absent" and "may repeat" from the arms to the choice, where the same documents remain valid. Each
/// document then corresponds to exactly one Rust value.
fn make_arms_distinct(choice: &mut Group) {
    let may_be_empty = choice.may_be_empty();
    let is_ambiguous = choice.items.iter().filter(|arm| arm.may_be_absent()).count() > 1;
    if !choice.occurs.repeats() && !is_ambiguous {
        return;
    }
    for occurs in choice.items.iter_mut().map(Particle::occurs_mut) {
        occurs.min = occurs.min.max(1);
        if choice.occurs.max.is_none() && choice.occurs.min <= 1 && occurs.min == 1 {
            occurs.max = Some(1);
        }
    }
    if may_be_empty {
        choice.occurs.min = 0;
    }
}
