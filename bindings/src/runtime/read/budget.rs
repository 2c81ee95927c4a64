//! Estimates and limits the memory that a message's values take while it is read. A limit on the input size is not
//! enough, because an empty element can take a thousand times more memory than its text.

use super::{Fatal, rule};
use crate::runtime::model::{Content, Field, Holder};

/// The maximum memory that one message's values may take, in addition to their text: 192 MiB.
pub const MAX_VALUE_BYTES: usize = 192 << 20;

/// The bytes that an allocator uses for a short string.
const ALLOCATION: usize = 32;
const PATH: usize = 1024;
const UNTYPED_NODE: usize = 256;
/// The bytes that each level of nesting adds to an untyped node when it is written with indentation.
const UNTYPED_LEVEL: usize = 32;

#[derive(Default)]
pub(crate) struct Budget {
    spent: usize,
}

impl Budget {
    #[inline]
    pub(crate) fn spend(&mut self, bytes: usize) {
        self.spent += bytes;
    }

    #[inline]
    pub(crate) fn spend_on_values(&mut self, count: usize) {
        self.spend(count * ALLOCATION);
    }

    /// A growing list can take twice the size of its items.
    #[inline]
    pub(crate) fn spend_on_lists(&mut self, item_bytes: usize) {
        self.spend(2 * item_bytes);
    }

    /// Charges for one item of a field. Only a list allocates new space for the item.
    #[inline]
    pub(crate) fn spend_on(&mut self, field: &Field) {
        self.spend_on_values(1);
        if field.holder == Holder::List {
            self.spend_on_lists(match (field.content)() {
                Content::Record(shape) => shape.size,
                Content::Value(_) => size_of::<String>(),
            });
        }
    }

    /// Charges for elements, attributes or texts that the schema lacks, `depth` levels below a known element.
    pub(crate) fn spend_on_untyped(&mut self, count: usize, depth: usize) {
        self.spend(count * (UNTYPED_NODE + depth * UNTYPED_LEVEL));
    }

    /// Charges for the path of a value that could not be read.
    pub(crate) fn spend_on_path(&mut self) {
        self.spend(PATH);
    }

    #[inline]
    pub(crate) fn check(&self, offset: Option<usize>) -> Result<(), Fatal> {
        if self.spent <= MAX_VALUE_BYTES { Ok(()) } else { Err(exhausted(offset)) }
    }
}

#[cold]
fn exhausted(offset: Option<usize>) -> Fatal {
    let message = format!(
        "the message has too many parts: they would take more than {} MiB of memory, which is the limit; split it",
        MAX_VALUE_BYTES >> 20
    );
    Fatal::new(rule::LIMIT, offset, message)
}
