//! The state of an order.

use serde::{Deserialize, Serialize};

/// Where a consignment stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum State {
    /// TNT may or may not have done what was asked.
    InDoubt,
    /// Its CREATE, BOOK or SHIP was refused, or was not sent.
    Incomplete,
    /// Every CREATE, BOOK and SHIP that was asked for it is done. A price or a document may be missing.
    Done,
    /// It was given up, or TNT forgot it and it was created anew.
    Abandoned,
    /// It was not sent, because of a [`Conflict`](super::Conflict). Only a receipt has this state.
    Conflict,
}

/// [`State`], with what deciding needs to know besides.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum OrderState {
    /// TNT does not have it.
    Unsent,
    InDoubt,
    /// TNT has it, and its BOOK or SHIP failed.
    Incomplete,
    Done,
    /// It was given up, and TNT has it or may have it.
    Abandoned,
    /// It was given up or replaced, and TNT does not have it.
    Gone,
}

impl State {
    /// Whether it still needs attention.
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
