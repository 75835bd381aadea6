//! `kleene watch` says what each change breaks or repairs, as the changes come.
//!
//! With `--patch` the changes are transactions, and a [`Live`] follows them. Without it they are
//! saved files, which may be the shapes too, so all is read and validated again.

use super::error::{Error, ExitStatus, Result};
use super::inputs::{InputFlags, Inputs, LoadedData, check_stdin_is_named_once, source};
use super::options::{ModeFlag, SemanticsFlag, TargetFlags};
use super::output::OutputFlags;
use super::saves::Saves;
use super::session::Session;
use kleene::{Effect, Format, Live, Options, Render, Report};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

const FORMATS: [Format; 2] = [Format::Human, Format::Json];

/// How far following may get ahead of a slow reader of the output.
const MAX_WAITING_EFFECTS: usize = 256;

/// To wake the writer for each effect slows the follower down. So where nobody is waiting for an
/// answer in order to send the next transaction, the writer lets some effects gather.
const PAUSE_FOR_FILES: Duration = Duration::from_millis(1);

/// What does each change break or repair?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kleene watch -s shapes.ttl data.ttl --patch changes.rdfp --reject"
)]
pub(super) struct Args {
    /// Transactions in RDF Patch; - is standard input. Without it, the files are validated again
    /// whenever one is saved
    #[arg(long, value_name = "FILE")]
    patch: Option<PathBuf>,
    /// Undo each transaction that introduces a result
    #[arg(long, requires = "patch")]
    reject: bool,
    #[command(flatten)]
    semantics: SemanticsFlag,
    #[command(flatten)]
    mode: ModeFlag,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    targets: TargetFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn run(&self, session: &Session) -> Result<ExitStatus> {
        let mut paths = self.inputs.paths();
        paths.extend(&self.patch);
        check_stdin_is_named_once(&paths)?;
        self.output.check(&FORMATS, &paths)?;
        if self.inputs.names_endpoint() {
            return Err(Error::usage(
                "an endpoint cannot be watched; name a dump of it",
            ));
        }
        match &self.patch {
            Some(patch) => self.follow_patch(session, patch),
            None => self.follow_saves(session),
        }
    }

    fn options(&self, session: &Session) -> Options {
        let options = self.semantics.apply(self.inputs.options(session));
        self.targets.apply(options).mode(self.mode.chosen)
    }

    fn follow_patch(&self, session: &Session, path: &Path) -> Result<ExitStatus> {
        // The patch comes first, so that a missing file shows before a long load.
        let reader = self.inputs.shapes.reader(session);
        let transactions = reader.patch(source(path, None))?;
        let Inputs { schema, data } = self.inputs.read(session)?;
        let LoadedData::Graph(graph) = data else {
            unreachable!("an endpoint has been refused");
        };
        let mut live = Live::new(&schema, graph, &self.options(session))?;
        session.warn(live.warnings());

        let follow = if self.reject {
            Live::guard
        } else {
            Live::apply
        };
        let as_loaded = live.report();
        let (sender, receiver) = mpsc::sync_channel(MAX_WAITING_EFFECTS);
        // To write an effect can take as long as to find it, so the writing has its own thread.
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| self.write_effects(session, as_loaded, receiver));
            for transaction in transactions {
                let effect = transaction.and_then(|it| follow(&mut live, &it));
                let has_failed = effect.is_err();
                if sender.send(effect).is_err() || has_failed {
                    break;
                }
            }
            let status = ExitStatus::of_verdict(live.conforms());
            drop(sender);
            // To free a large graph takes time, for which the end of the process need not wait.
            rayon::spawn(|| drop(live));
            let written = writer.join().unwrap_or_else(|panic| resume_unwind(panic));
            written.map(|()| status)
        })
    }

    /// Writes the first report and then each effect as it comes, up to the first error.
    fn write_effects(
        &self,
        session: &Session,
        as_loaded: Report,
        later: Receiver<Result<Effect, kleene::Error>>,
    ) -> Result<()> {
        let first = Effect::between(0, None, &as_loaded);
        drop(as_loaded);
        let is_file = self.patch.as_deref().is_some_and(Path::is_file);
        self.output.write_with(session, |out| {
            session.monitor.begin("following");
            let mut next = Some(Ok(first));
            while let Some(effect) = next.transpose()? {
                for warning in effect.warnings() {
                    session.say("warning", warning);
                }
                session.warn_if_no_model(effect.semantics(), effect.describe_odd_cycle());
                effect.write(self.output.format(), out)?;
                next = later.try_recv().ok();
                if !matches!(next, Some(Ok(_))) {
                    out.flush()?;
                }
                if next.is_none() {
                    if is_file {
                        std::thread::sleep(PAUSE_FOR_FILES);
                    }
                    next = later.recv().ok();
                }
            }
            Ok(())
        })
    }

    /// Validates at each save, until the process is interrupted. A file may well be broken while
    /// somebody works on it, so after the first round an error ends only its own round.
    fn follow_saves(&self, session: &Session) -> Result<ExitStatus> {
        let named = self.inputs.paths();
        if named.iter().any(|path| path.as_os_str() == "-") {
            return Err(Error::usage(
                "standard input is never saved; name files, or add --patch",
            ));
        }
        if let Some(missing) = named.iter().find(|path| !path.exists()) {
            return Err(Error::usage(format!(
                "{}: there is no such file",
                missing.display()
            )));
        }
        let mut saves = Saves::of(named.into_iter().cloned());
        let mut last_report = None;
        let mut rounds = 0;
        loop {
            let round = Session::start();
            match self.validate(&round, &mut saves) {
                Ok(report) => {
                    match self.output.format() {
                        Format::Json => {
                            let effect = Effect::between(rounds, last_report.as_ref(), &report);
                            self.output.write(&round, &effect)?;
                        }
                        _ => self.output.write(&round, &report)?,
                    }
                    round.warn_if_no_model(report.semantics(), report.describe_odd_cycle());
                    last_report = Some(report);
                    rounds += 1;
                }
                Err(error @ Error::Usage(_)) => return Err(error),
                Err(error) => {
                    // The file at fault may be an import that has never been read.
                    if let Error::Library(cause) = &error {
                        saves.add(
                            cause
                                .location()
                                .map(|it| it.file.clone().into())
                                .into_iter(),
                        );
                    }
                    round.say("error", &error.to_string());
                }
            }
            round.stop_progress();
            session.stop_progress();
            let saved = saves.wait();
            session.say("note", &format!("{} has changed", saved.display()));
        }
    }

    fn validate(&self, session: &Session, saves: &mut Saves) -> Result<Report> {
        let inputs = self.inputs.read(session)?;
        saves.add(inputs.schema.files().map(Path::to_owned));
        let is_for_people = self.output.format() == Format::Human;
        let options = self.options(session).root_causes(is_for_people);
        let report = inputs.schema.validate(inputs.data(), &options)?;
        session.warn(report.warnings());
        Ok(report)
    }
}
