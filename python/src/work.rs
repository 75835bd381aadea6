//! Runs the library without the GIL, with Ctrl-C in force, and with its errors as exceptions.
//!
//! Python acts on a signal only when its main thread asks for that. So the work runs on other
//! threads, and the calling thread does nothing but wait and ask. On Ctrl-C it cancels the work and
//! returns at once. The work may go on for a moment, which is why it must own all that it uses.

use kleene::{Error, Monitor};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How long the calling thread waits for the work before it looks for signals again.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// The stack of each worker thread, which is the same as the command gives its own.
const STACK_BYTES: usize = 8 << 20;

/// The `threads` of [`run`] for work that is parallel, where the user has no say.
pub const ALL_CORES: Option<u16> = None;
/// The `threads` of [`run`] for work that is not worth starting a thread on each core.
pub const ONE_THREAD: Option<u16> = Some(1);

/// Runs `work` on a pool of `threads` threads, while this one listens for signals.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<u16>,
    work: impl FnOnce(&Monitor) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    // Each call has its own pool. One that outlived the call would have no threads in a forked
    // process, and would hang it. Without a panic handler, rayon would abort the interpreter.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .stack_size(STACK_BYTES)
        .panic_handler(drop)
        .build()
        .map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
    let monitor = Monitor::new();
    let workers_monitor = monitor.clone();
    let (sender, mut receiver) = mpsc::channel();
    pool.spawn(move || {
        let outcome = work(&workers_monitor);
        // After Ctrl-C there is no receiver, and nobody wants the outcome.
        let _ = sender.send(outcome);
    });
    let mut logged_notes = 0;
    loop {
        // `detach` needs a closure that is `Send`, which a shared borrow of a receiver is not.
        let receiver = &mut receiver;
        let received = py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL));
        for note in &monitor.notes()[logged_notes..] {
            // Logging runs Python code, which is where Ctrl-C may then be raised.
            log(py, note).inspect_err(|_| monitor.cancel())?;
            logged_notes += 1;
        }
        match received {
            Ok(outcome) => return outcome.map_err(|error| exception(py, &error)),
            Err(RecvTimeoutError::Timeout) => {
                if let Err(interrupt) = py.check_signals() {
                    monitor.cancel();
                    return Err(interrupt);
                }
            }
            // The sender is gone and has sent nothing, so the work has panicked.
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "Kleene has a bug; standard error says where",
                ));
            }
        }
    }
}

/// Hands a note of the library to the logger `kleene`.
fn log(py: Python<'_>, note: &str) -> PyResult<()> {
    let logger = py
        .import("logging")?
        .call_method1("getLogger", ("kleene",))?;
    logger.call_method1("info", ("%s", note)).map(drop)
}

/// The duration that a `timeout` argument, in seconds, stands for.
pub fn timeout_from_seconds(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    let Some(seconds) = seconds else {
        return Ok(None);
    };
    let timeout = Duration::try_from_secs_f64(seconds)
        .map_err(|_| PyValueError::new_err("`timeout` must be a number of seconds"))?;
    Ok(Some(timeout))
}

/// The exception for an error of the library. The classes are defined in `kleene._errors`, which
/// chooses one by the name of the error's kind.
pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let kind = format!("{:?}", error.kind());
    let location = error.location().map(|at| (&at.file, at.line, at.column));
    let made = py
        .import("kleene._errors")
        .and_then(|errors| errors.call_method1("exception", (kind, error.to_string(), location)));
    match made {
        Ok(exception) => PyErr::from_value(exception),
        Err(failure_to_make_it) => failure_to_make_it,
    }
}
