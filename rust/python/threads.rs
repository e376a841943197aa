//! Running the core without the GIL.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::control::Control;

/// Less work than this, in cells, is over before a second thread would help.
const CELLS_PER_THREAD: usize = 1 << 14;
const REPORT_EVERY: Duration = Duration::from_millis(100);

/// A pool for one call; rayon's global pool would hang in a forked process. Zero `threads` means
/// every core.
fn pool(threads: usize, cells: usize) -> PyResult<ThreadPool> {
    let most = 1 + cells / CELLS_PER_THREAD;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if threads == 0 && most > 1 { cores() } else { threads };
    ThreadPoolBuilder::new().num_threads(threads.clamp(1, most.min(64))).build().map_err(|error| {
        PyRuntimeError::new_err(format!("Could not start threads ({error}). Try threads=1."))
    })
}

/// Runs short `work` on about `cells` numbers.
pub fn detached<T: Send>(
    py: Python<'_>,
    threads: usize,
    cells: usize,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| Ok(pool(threads, cells)?.install(work)))
}

/// Runs long `work`, while this thread watches for Ctrl-C and calls `report` with the progress.
/// Ctrl-C, or a true value from `report`, interrupts the work; any other error is raised after it.
pub fn watched<T: Send>(
    py: Python<'_>,
    (threads, cells): (usize, usize),
    control: &Control,
    report: Option<&Py<PyAny>>,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    let look = |py: Python<'_>| -> PyResult<bool> {
        py.check_signals()?;
        let now = control.progress();
        report.map_or(Ok(false), |report| {
            report.call1(py, (now.objective, now.bound, now.nodes))?.is_truthy(py)
        })
    };
    py.detach(|| {
        let (sender, receiver) = mpsc::channel();
        let mut failure = None;
        let finished = pool(threads, cells)?.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work())));
            loop {
                match receiver.recv_timeout(REPORT_EVERY) {
                    Err(RecvTimeoutError::Timeout) if control.interrupted() => {}
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| match look(py) {
                        Ok(false) => {}
                        Ok(true) => control.interrupt(),
                        Err(error) => {
                            control.interrupt();
                            failure =
                                (!error.is_instance_of::<PyKeyboardInterrupt>(py)).then_some(error);
                        }
                    }),
                    ended => return ended,
                }
            }
        });
        failure.map_or_else(
            || finished.map_err(|error| PyRuntimeError::new_err(error.to_string())),
            Err,
        )
    })
}
