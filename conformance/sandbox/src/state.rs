//! The state that the server shares with its `Sandbox` handle.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tnt_bindings::jiff::ZonedDateTime;
use tnt_bindings::jiff::civil::DateTime;

use crate::fault::{Fault, Received, Step};
use crate::replay::Replay;
use crate::store::Store;

type Script = Box<dyn FnMut(Step) -> Option<Fault> + Send>;

#[derive(Default)]
pub(crate) struct State {
    pub store: Store,
    pub received: Vec<Received>,
    pub open_connections: usize,
    pub fixed_time: Option<DateTime>,
    pub queued: VecDeque<(Step, Fault)>,
    pub script: Option<Script>,
    /// If this is set, all answers come from it.
    pub replay: Option<Replay>,
}

#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<State>>);

impl Shared {
    pub(crate) fn new(state: State) -> Self {
        Self(Arc::new(Mutex::new(state)))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    pub(crate) fn now(&self) -> DateTime {
        self.fixed_time.unwrap_or_else(|| ZonedDateTime::now().datetime())
    }

    pub(crate) fn next_fault(&mut self, step: Step) -> Option<Fault> {
        match self.queued.iter().position(|(wanted, _)| *wanted == step) {
            Some(index) => self.queued.remove(index).map(|(_, fault)| fault),
            None => self.script.as_mut()?(step),
        }
    }
}
