//! What a command prints on standard error: warnings, notes, errors, timings and a progress bar.
//!
//! The bar is drawn by a thread of its own, from what the library tells a [`Monitor`]. Every line
//! goes through [`print_line`], which takes the bar down while it prints and escapes the text,
//! since messages quote the input.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use kleene::{Graph, Monitor, Semantics, escape_for_terminal};
use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// How many warnings of one list are printed. The rest are counted.
const MAX_WARNINGS_SHOWN: usize = 200;
/// Work that ends sooner than this shows no progress bar.
const BAR_DELAY: Duration = Duration::from_secs(1);
const BAR_REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// Standard error, for the length of one command.
pub(super) struct Session {
    /// Goes to every call of the library, which reports its phases and its progress to it.
    pub monitor: Monitor,
    bar: ProgressBar,
    /// The warnings so far. A schema or a graph that is made from another repeats the other's
    /// warnings, and the user should see each once.
    seen_warnings: Mutex<HashSet<String>>,
    /// The number of the monitor's notes that have been printed.
    shown_notes: Arc<Mutex<usize>>,
}

impl Session {
    /// Starts a session, with a progress bar if standard error is a terminal.
    pub fn start() -> Session {
        let session = Session {
            monitor: Monitor::new(),
            bar: ProgressBar::hidden(),
            seen_warnings: Mutex::default(),
            shown_notes: Arc::default(),
        };
        if std::io::stderr().is_terminal() {
            let monitor = session.monitor.clone();
            let bar = session.bar.clone();
            std::thread::spawn(move || animate(&monitor, &bar));
        }
        session
    }

    /// Prints the line `label: text`.
    pub fn say(&self, label: &str, text: &str) {
        // The library's notes go first, so that the order of the lines does not depend on timing.
        self.show_notes();
        print_line(&self.bar, label, text);
    }

    /// Prints the library's notes from now on as they come, since the work that follows one may
    /// take hours.
    pub fn follow_notes(&self) {
        let (monitor, bar) = (self.monitor.clone(), self.bar.clone());
        let shown_notes = self.shown_notes.clone();
        std::thread::spawn(move || {
            while !bar.is_finished() {
                print_new_notes(&monitor, &bar, &shown_notes);
                std::thread::sleep(BAR_REDRAW_INTERVAL);
            }
        });
    }

    fn show_notes(&self) {
        print_new_notes(&self.monitor, &self.bar, &self.shown_notes);
    }

    /// Prints those of the warnings that the session has not seen before.
    pub fn warn(&self, warnings: &[String]) {
        let mut seen = self
            .seen_warnings
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let mut new_count = 0;
        for warning in warnings {
            if seen.insert(warning.clone()) {
                new_count += 1;
                if new_count <= MAX_WARNINGS_SHOWN {
                    self.say("warning", warning);
                }
            }
        }
        if new_count > MAX_WARNINGS_SHOWN {
            let hidden = new_count - MAX_WARNINGS_SHOWN;
            self.say("warning", &format!("{hidden} more warnings are not shown"));
        }
    }

    /// Warns that there is no model, if there is an odd cycle at fault. Cautious validation then
    /// succeeds vacuously, which a user who looks only at the exit status would take for good news.
    pub fn warn_if_no_model(&self, semantics: Semantics, odd_cycle: Option<String>) {
        if let Some(cycle) = odd_cycle {
            let semantics = semantics.name();
            let warning =
                format!("there is no model under {semantics}, because of the odd cycle {cycle}");
            self.say("warning", &warning);
        }
    }

    /// Warns that a graph which is about to be written has lost its named graphs, unless the user
    /// has chosen one of them.
    pub fn warn_if_graphs_are_merged(&self, graph: &Graph, is_one_chosen: bool) {
        if graph.has_named_graphs() && !is_one_chosen {
            self.say(
                "warning",
                "the data has named graphs, and what is written is their union",
            );
        }
    }

    /// Prints any notes that are left, and takes the progress bar down for good.
    pub fn stop_progress(&self) {
        self.show_notes();
        self.bar.finish_and_clear();
    }

    /// Prints the time of each phase, the calls of the SAT solver, and any traffic with an
    /// endpoint.
    pub fn print_timings(&self) {
        for (phase, time) in self.monitor.timings() {
            let seconds = time.as_secs_f64();
            self.say("timing", &format!("{phase:<20} {seconds:8.3} s"));
        }
        let print_count = |name: &str, count: u64| {
            self.say("timing", &format!("{name:<20} {count:8}"));
        };
        print_count("SAT calls", self.monitor.solver_calls() as u64);
        let (requests, rows) = self.monitor.traffic();
        if requests > 0 {
            print_count("requests", requests);
            print_count("rows received", rows);
        }
    }
}

fn print_line(bar: &ProgressBar, label: &str, text: &str) {
    let text = escape_for_terminal(text);
    // If standard error is gone, there is nobody left to tell of that.
    let _ = bar.suspend(|| writeln!(std::io::stderr(), "{label}: {text}"));
}

/// Prints the monitor's notes from the index `shown` on, and moves that past them.
fn print_new_notes(monitor: &Monitor, bar: &ProgressBar, shown: &Mutex<usize>) {
    let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
    for note in &monitor.notes()[*shown..] {
        print_line(bar, "note", note);
        *shown += 1;
    }
}

/// Redraws the bar until it is finished. It counts bytes while files of known size are being read,
/// and is a spinner otherwise.
fn animate(monitor: &Monitor, bar: &ProgressBar) {
    std::thread::sleep(BAR_DELAY);
    if !bar.is_finished() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    while !bar.is_finished() {
        if let Some((done, total)) = monitor.progress() {
            bar.set_style(bar_style("{msg} [{bar:30}] {bytes}/{total_bytes}"));
            bar.set_length(total);
            bar.set_position(done);
        } else {
            bar.set_style(bar_style("{spinner} {msg} {elapsed}"));
        }
        bar.set_message(monitor.phase().unwrap_or_default());
        bar.tick();
        std::thread::sleep(BAR_REDRAW_INTERVAL);
    }
}

fn bar_style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template)
        .unwrap_or_else(|_| ProgressStyle::default_spinner())
        .progress_chars("=> ")
}
