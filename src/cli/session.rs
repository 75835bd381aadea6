//! Standard error: warnings, notes, timings, and a progress bar for work that takes over a second.

use crate::Monitor;
use crate::base::monitor::lock;
use crate::render::harmless;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::Duration;

const WARNINGS_SHOWN: usize = 200;

pub(super) struct Session {
    pub monitor: Monitor,
    bar: ProgressBar,
    /// A schema or a graph that is made from another repeats its warnings.
    warned: Mutex<HashSet<String>>,
}

impl Session {
    pub fn start() -> Session {
        let session = Session {
            monitor: Monitor::new(),
            bar: ProgressBar::hidden(),
            warned: Mutex::default(),
        };
        if std::io::stderr().is_terminal() {
            let (monitor, bar) = (session.monitor.clone(), session.bar.clone());
            std::thread::spawn(move || animate(&monitor, &bar));
        }
        session
    }

    pub fn say(&self, level: &str, text: &str) {
        // With standard error gone there is nobody left to tell.
        let _ = self
            .bar
            .suspend(|| writeln!(std::io::stderr(), "{level}: {}", harmless(text)));
    }

    pub fn warn(&self, warnings: &[String]) {
        let warnings: Vec<&String> = warnings
            .iter()
            .filter(|&text| lock(&self.warned).insert(text.clone()))
            .collect();
        warnings
            .iter()
            .take(WARNINGS_SHOWN)
            .for_each(|warning| self.say("warning", warning));
        if warnings.len() > WARNINGS_SHOWN {
            self.say(
                "warning",
                &format!(
                    "{} more warnings are not shown",
                    warnings.len() - WARNINGS_SHOWN
                ),
            );
        }
    }

    pub fn stop_progress(&self) {
        self.bar.finish_and_clear();
    }

    pub fn end(&self, timings: bool) {
        self.stop_progress();
        if timings {
            for (phase, time) in self.monitor.timings() {
                self.say(
                    "timing",
                    &format!("{phase:<20} {:8.3} s", time.as_secs_f64()),
                );
            }
            self.say(
                "timing",
                &format!("{:<20} {:8}", "SAT calls", self.monitor.solver_calls()),
            );
            if let (requests @ 1.., rows) = self.monitor.traffic() {
                self.say("timing", &format!("{:<20} {requests:8}", "requests"));
                self.say("timing", &format!("{:<20} {rows:8}", "rows received"));
            }
        }
    }
}

fn animate(monitor: &Monitor, bar: &ProgressBar) {
    std::thread::sleep(Duration::from_secs(1));
    if !bar.is_finished() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    while !bar.is_finished() {
        let progress = monitor.progress();
        let template = if progress.is_some() {
            "{msg} [{bar:30}] {bytes}/{total_bytes}"
        } else {
            "{spinner} {msg} {elapsed}"
        };
        bar.set_style(
            ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_spinner())
                .progress_chars("=> "),
        );
        if let Some((done, total)) = progress {
            bar.set_length(total);
            bar.set_position(done);
        }
        bar.set_message(monitor.phase().unwrap_or_default());
        bar.tick();
        std::thread::sleep(Duration::from_millis(100));
    }
}
