//! `tnt sample`.

use crate::exit::{Exit, Result};
use crate::input::{next_weekday, system_time};
use crate::output::terminal;
use crate::samples::Sample;

pub fn run(sample: Sample) -> Result<Exit> {
    terminal::write(&sample.text(next_weekday(system_time().date()))).map(|()| Exit::Done)
}
