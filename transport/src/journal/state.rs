//! The state of an order.

use serde::{Deserialize, Serialize};

/// The state of a consignment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum State {
    /// TNT may or may not have done what was asked.
    InDoubt,
    /// Its CREATE, BOOK or SHIP was refused, or was not sent.
    Incomplete,
    /// Every requested CREATE, BOOK and SHIP is done. A price or a document may be missing.
    Done,
    /// The caller abandoned it, or TNT forgot it and a new order replaced it.
    Abandoned,
    /// It was not sent, because of a [`Conflict`](super::Conflict). Only a receipt has this state.
    Conflict,
}

/// A finer form of [`State`]. The rules also need to know whether TNT has the consignment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum OrderState {
    /// TNT does not have it.
    Unsent,
    InDoubt,
    /// TNT has it, and its BOOK or SHIP failed.
    Incomplete,
    Done,
    /// The caller abandoned it, and TNT has it or may have it.
    Abandoned,
    /// It was abandoned, replaced or stopped before it was sent, and TNT does not have it.
    Gone,
}

impl State {
    /// Whether the consignment still needs attention, because it is neither done nor abandoned.
    pub fn is_open(self) -> bool {
        !matches!(self, Self::Done | Self::Abandoned)
    }
}

impl OrderState {
    pub(super) fn is_open(self) -> bool {
        State::from(self).is_open()
    }

    pub(super) fn may_be_at_tnt(self) -> bool {
        !matches!(self, Self::Unsent | Self::Gone)
    }
}

impl From<OrderState> for State {
    fn from(state: OrderState) -> Self {
        match state {
            OrderState::InDoubt => Self::InDoubt,
            OrderState::Unsent | OrderState::Incomplete => Self::Incomplete,
            OrderState::Done => Self::Done,
            OrderState::Abandoned | OrderState::Gone => Self::Abandoned,
        }
    }
}

impl std::fmt::Display for State {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::InDoubt => "in doubt",
            Self::Incomplete => "incomplete",
            Self::Done => "done",
            Self::Abandoned => "abandoned",
            Self::Conflict => "conflict",
        })
    }
}
