//! Running the library without the GIL, with Ctrl-C in force and its errors as exceptions.

use kleene::{Error, Monitor};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Runs `work` on other threads, while this one listens for signals. `None` takes all cores.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<u16>,
    work: impl FnOnce(&Monitor) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    // A pool that outlived the call would have no threads in a forked process, and hang it.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .stack_size(8 << 20)
        .panic_handler(drop)
        .build()
        .map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
    let (monitor, (sender, mut receiver)) = (Monitor::new(), mpsc::channel());
    let watched = monitor.clone();
    pool.spawn(move || drop(sender.send(work(&watched))));
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(outcome) => return outcome.map_err(|error| exception(py, &error)),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| monitor.cancel())?
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "Kleene has a bug; standard error says where",
                ));
            }
        }
    }
}

pub fn seconds(value: Option<f64>) -> PyResult<Option<Duration>> {
    let duration = value.map(Duration::try_from_secs_f64).transpose();
    duration.map_err(|_| PyValueError::new_err("`timeout` must be a number of seconds"))
}

fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let location = error.location().map(|at| (&at.file, at.line, at.column));
    let arguments = (format!("{:?}", error.kind()), error.to_string(), location);
    let made = py
        .import("kleene._errors")
        .and_then(|errors| errors.call_method1("exception", arguments));
    made.map_or_else(|fault| fault, PyErr::from_value)
}
