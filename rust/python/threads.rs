//! Running the core without the GIL.

use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::control::Control;
use crate::model::alone;

/// Less work than this, in cells, is over before a second thread would help.
const CELLS_PER_THREAD: usize = 1 << 14;
/// A pass over fewer cells than this is over before another thread has woken up.
const BRIEF_CELLS: usize = 1 << 18;
/// Waking a sleeping thread takes a fifth of a small solve, so the caller stays awake this long.
const AWAKE: Duration = Duration::from_micros(500);
const REPORT_EVERY: Duration = Duration::from_millis(100);

/// Pools that no call is using, with the process that started each.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());
const MOST_IDLE: usize = 8;

/// Lends `task` a pool that is its own meanwhile. Zero `threads` means every core.
///
/// Rayon's global pool would hang in a forked process, and would queue one caller behind another.
/// Pools are kept because a thread that starts while another ends reserves a further heap, which
/// the memory check does not expect. The lock is only ever tried, since a fork may have copied it
/// while it was held.
fn with_pool<T>(threads: usize, cells: usize, task: impl FnOnce(&ThreadPool) -> T) -> PyResult<T> {
    let most = 1 + cells / CELLS_PER_THREAD;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if threads == 0 && most > 1 { cores() } else { threads }.clamp(1, most.min(64));
    let process = std::process::id();
    let idle = IDLE.try_lock().ok().and_then(|mut idle| {
        // A parent's pools have no threads here, so they cannot even be shut down.
        idle.extract_if(.., |entry| entry.0 != process).for_each(std::mem::forget);
        let at = idle.iter().position(|entry| entry.1.current_num_threads() == threads)?;
        Some(idle.remove(at).1)
    });
    let pool = idle.map_or_else(|| start(threads), Ok).map_err(|error| {
        PyRuntimeError::new_err(format!("Could not start threads ({error}). Try threads=1."))
    })?;
    let answer = task(&pool);
    if let Ok(mut idle) = IDLE.try_lock() {
        if idle.len() == MOST_IDLE {
            idle.remove(0);
        }
        idle.push((process, pool));
    }
    Ok(answer)
}

fn start(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    let pool = ThreadPoolBuilder::new().num_threads(threads);
    #[cfg(target_os = "linux")]
    let pool = if threads > 1 { pool.start_handler(move_to_core) } else { pool };
    pool.build()
}

/// Moves this thread to a core of its own, and frees it again. Where the kernel balances load
/// lazily, as in some virtual machines, new threads otherwise share their parent's core for seconds.
#[cfg(target_os = "linux")]
fn move_to_core(number: usize) {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

    let Ok(allowed) = sched_getaffinity(None) else { return };
    let mut cores = (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).cycle();
    let mut own = CpuSet::new();
    own.set(cores.nth(number).unwrap_or_default());
    // Failure only leaves the thread where the kernel put it.
    let _ = sched_setaffinity(None, &own).and_then(|()| sched_setaffinity(None, &allowed));
}

/// Runs short `work` on about `cells` numbers.
pub fn detached<T: Send>(
    py: Python<'_>,
    threads: usize,
    cells: usize,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| with_pool(threads, cells, |pool| pool.install(work)))
}

/// The same for a few passes over a market, which need no pool where it is small.
pub fn passes<T: Send>(
    py: Python<'_>,
    cells: usize,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    if is_brief(cells) { Ok(py.detach(|| alone(work))) } else { detached(py, 0, cells, work) }
}

/// Whether [`passes`] keeps work on so many `cells` on the calling thread.
pub fn is_brief(cells: usize) -> bool {
    cells < BRIEF_CELLS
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
        let finished = with_pool(threads, cells, |pool| {
            pool.in_place_scope(|scope| {
                scope.spawn(move |_| drop(sender.send(work())));
                let started = Instant::now();
                while pool.current_num_threads() == 1 && started.elapsed() < AWAKE {
                    if let Ok(answer) = receiver.try_recv() {
                        return Ok(answer);
                    }
                    std::thread::yield_now();
                }
                loop {
                    match receiver.recv_timeout(REPORT_EVERY) {
                        Err(RecvTimeoutError::Timeout) if control.interrupted() => {}
                        Err(RecvTimeoutError::Timeout) => Python::attach(|py| match look(py) {
                            Ok(false) => {}
                            Ok(true) => control.interrupt(),
                            Err(error) => {
                                control.interrupt();
                                failure = (!error.is_instance_of::<PyKeyboardInterrupt>(py))
                                    .then_some(error);
                            }
                        }),
                        ended => return ended,
                    }
                }
            })
        })?;
        failure.map_or_else(
            || finished.map_err(|error| PyRuntimeError::new_err(error.to_string())),
            Err,
        )
    })
}
