//! Waits until one of some files is saved.
//!
//! It looks at the files a few times a second, and does not ask the system for events. Those do not
//! come from network drives or from many mounts of containers, and an editor that saves by renaming
//! a new file into place ends the subscription.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The time of the last change and the size of each file that exists.
type Stamps = BTreeMap<PathBuf, (Option<SystemTime>, u64)>;

/// Some files and directories, and how they were when they were last read.
pub(super) struct Saves {
    paths: BTreeSet<PathBuf>,
    stamps: Stamps,
}

impl Saves {
    /// Takes note of some paths. That must come before they are read, or a save could be missed.
    pub fn of(paths: impl Iterator<Item = PathBuf>) -> Saves {
        let mut saves = Saves {
            paths: BTreeSet::new(),
            stamps: Stamps::new(),
        };
        saves.add(paths);
        saves
    }

    /// Watches some more paths. What is known of a file already stays as it is.
    pub fn add(&mut self, paths: impl Iterator<Item = PathBuf>) {
        for path in paths {
            if !self.paths.iter().any(|known| path.starts_with(known)) {
                self.stamps.extend(stamps_of(&path));
                self.paths.insert(path);
            }
        }
    }

    /// Waits for a change, and then until the files stay as they are, since a save may take several
    /// steps. Returns a file that has changed.
    pub fn wait(&mut self) -> PathBuf {
        let mut latest = self.stamps.clone();
        loop {
            std::thread::sleep(POLL_INTERVAL);
            let now: Stamps = self.paths.iter().flat_map(|path| stamps_of(path)).collect();
            let differs = |path: &&PathBuf| now.get(*path) != self.stamps.get(*path);
            let changed = now.keys().chain(self.stamps.keys()).find(differs).cloned();
            if let Some(changed) = changed.filter(|_| now == latest) {
                self.stamps = now;
                return changed;
            }
            latest = now;
        }
    }
}

/// The stamps of a file, or of those in a directory that would be read.
fn stamps_of(path: &Path) -> Stamps {
    let stamp = |file: PathBuf| {
        let metadata = file.metadata().ok()?;
        Some((file, (metadata.modified().ok(), metadata.len())))
    };
    let files = kleene::Source::file(path).files();
    files.into_iter().filter_map(stamp).collect()
}
