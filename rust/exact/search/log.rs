//! A line on standard error for each step of a search, if `FOOTFALL_SEARCH_LOG` is set.

use std::fmt::Arguments;
use std::io::Write;
use std::time::Instant;

/// The log of one search. `docs/exact.md` explains its lines.
pub struct Log {
    /// None while the log is off.
    started: Option<Instant>,
}

impl Log {
    /// On if the environment asks for it.
    pub fn from_environment() -> Self {
        let asked = std::env::var_os("FOOTFALL_SEARCH_LOG");
        Self {
            started: asked.filter(|text| !text.is_empty() && text != "0").map(|_| Instant::now()),
        }
    }

    /// Writes the seconds so far, and `line`.
    pub fn write(&self, line: Arguments) {
        if let Some(started) = self.started {
            // A closed standard error must not end the search.
            let _ =
                writeln!(std::io::stderr(), "{:7.2} s  {line}", started.elapsed().as_secs_f64());
        }
    }
}
