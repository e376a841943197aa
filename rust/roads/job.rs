//! How a long step reports its progress, is stopped, and fails.

use std::sync::{Mutex, PoisonError};

use crate::control::Control;

/// Why there is no answer.
#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    /// The system's reason why the file cannot be read.
    Unreadable(String),
    /// The file does not start as a PBF file does.
    WrongFormat,
    /// The file is cut short or corrupt.
    Damaged,
    /// The file needs this feature of the format, such as a history of edits.
    Unsupported(String),
    /// The file holds more nodes than this limit.
    TooManyNodes(usize),
    /// No road that a trip could start on.
    NoRoads,
    /// More pairs are in reach than the request allows.
    TooManyPairs,
    /// The caller interrupted.
    Stopped,
}

/// The steps, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// Decoding the file.
    #[default]
    Reading,
    /// Making the graph.
    Building,
    /// Finding the times.
    Searching,
}

/// The current stage, with the units of work done and in all.
#[derive(Debug, Default)]
pub struct Meter(Mutex<(Stage, usize, usize)>);

impl Meter {
    /// The stage, and the share of it that is done.
    pub fn read(&self) -> (Stage, f64) {
        let (stage, done, total) = *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (stage, done as f64 / total.max(1) as f64)
    }
}

/// The link to whoever waits.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// Says when to stop.
    pub control: &'a Control,
    /// Takes the progress.
    pub meter: &'a Meter,
}

impl Job<'_> {
    pub(super) fn begin(self, stage: Stage, total: usize) {
        *self.meter.0.lock().unwrap_or_else(PoisonError::into_inner) = (stage, 0, total);
    }

    pub(super) fn advance(self, units: usize) -> Result<(), Fault> {
        self.meter.0.lock().unwrap_or_else(PoisonError::into_inner).1 += units;
        self.check()
    }

    pub(super) fn check(self) -> Result<(), Fault> {
        if self.control.interrupted() { Err(Fault::Stopped) } else { Ok(()) }
    }
}
