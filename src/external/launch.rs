//! Running a described planner on the files of one subproblem.
//!
//! Where its command is a plain call of Fast Downward's driver, the driver is passed over: its two
//! stages are run as it would run them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use regex::Regex;
use rustix::process::Pid;

use super::command::{self, DOMAIN, PROBLEM, SAS};
use super::description::{Description, Input, PlanIn};
use super::packages::FAST_DOWNWARD;
use super::process::{Finished, Process};
use super::setup::Setup;
use super::translator::{Translation, Translator};
use super::workspace::Workspace;
use crate::base::error::Result;

const TRANSLATED: &str = "output.sas";
/// After a longer translation the interpreter is let go, so that the search can have its memory.
const SHORT_TRANSLATION: Duration = Duration::from_secs(2);

pub struct Launcher {
    pub description: Description,
    pub step_pattern: Option<Regex>,
    command: command::Template,
    downward: Option<Downward>,
}

/// A Fast Downward whose layout is known.
struct Downward {
    python: PathBuf,
    sources: [PathBuf; 2],
    search: PathBuf,
    /// One for each job, at most.
    idle: Mutex<Vec<Translator>>,
}

/// What a call of the driver comes to.
struct Stages {
    alias: OsString,
    /// The translator's arguments, unless the input is SAS already.
    translate: Option<Vec<OsString>>,
    search: Vec<OsString>,
}

impl Launcher {
    pub fn new(description: Description, setup: &Setup) -> Result<Self> {
        let (command, step_pattern) =
            (command::Template::new(&description, setup)?, description.step_pattern()?);
        let is_ours = description.package().is_some_and(|own| own.name == FAST_DOWNWARD.name);
        let downward = is_ours.then(|| Downward::find(setup)).flatten();
        let this = Self { description, step_pattern, command, downward };
        // The interpreter gets ready while the task is grounded.
        let words = this.command.words(Path::new(""), "", &this.description);
        if let Some((downward, Stages { translate: Some(_), .. })) =
            this.stages(&words, Path::new(""))
        {
            let started = downward.translator();
            downward.idle().extend(started);
        }
        Ok(this)
    }

    /// The best admissible heuristic that Fast Downward has for a SAS task.
    pub fn heuristic(&self, is_plain: bool) -> &'static str {
        match &self.downward {
            _ if is_plain => "lmcut()",
            // Earlier versions leave it to their translator to say how a derived fact turns false.
            Some(_) => "hmax(axioms=approximate_negative_cycles)",
            None => "blind()",
        }
    }

    /// Asks `supervise`, with the process group, every few milliseconds whether to go on.
    pub fn run(
        &self,
        workspace: &Workspace,
        heuristic: &str,
        mut supervise: impl FnMut(Pid) -> Result<bool> + Send,
    ) -> Result<Finished> {
        let mut words = self.command.words(&workspace.path, heuristic, &self.description);
        let mut input = (self.description.input == Input::Sas).then_some(SAS);
        if workspace.is_kept() {
            let redirection = input.map(|name| format!(" < {name}")).unwrap_or_default();
            workspace.write("command", &format!("{}{redirection}\n", command::show(&words)))?;
        }
        if let Some((downward, stages)) = self.stages(&words, &workspace.path) {
            match downward.translate(&stages, workspace, &mut supervise) {
                Translation::Done(aliased) => {
                    let plan = workspace.path.join(&self.description.plan_file);
                    words = [downward.search.clone().into()].into_iter().chain(aliased).collect();
                    words.extend(stages.search);
                    words.extend(["--internal-plan-file".into(), plan.into()]);
                    input = stages.translate.map(|_| TRANSLATED).or(input);
                }
                Translation::Ended(ending) => return Ok(Finished { ending, output: Vec::new() }),
                // The driver will say what is wrong, if anything is.
                Translation::Failed => {}
            }
        }
        let process = Process {
            words: &words,
            folder: &workspace.path,
            is_temporary: !workspace.is_kept(),
            keeps_output: self.description.plan_in == PlanIn::Output,
            input: input.map(|name| workspace.open(name)).transpose()?,
            log: workspace.log()?,
        };
        process.run(supervise)
    }

    /// `None` if the command asks anything of the driver but to start its stages.
    fn stages(&self, words: &[OsString], folder: &Path) -> Option<(&Downward, Stages)> {
        let (downward, patterns) = (self.downward.as_ref()?, &self.description.command);
        let patterns: Vec<_> = patterns.iter().map(String::as_str).collect();
        let ["{driver}", "--plan-file", "{plan}", rest @ ..] = &patterns[..] else { return None };
        let (alias, rest) = match rest {
            ["--alias", alias, rest @ ..] => (*alias, rest),
            _ => ("", rest),
        };
        let file = |name| OsString::from(folder.join(name));
        let (translate, options) = match (rest, self.description.input) {
            (["{domain}", "{problem}", options @ ..], Input::Pddl) => {
                let files = [file(DOMAIN), file(PROBLEM), "--sas-file".into(), file(TRANSLATED)];
                (Some(files.into()), options)
            }
            (["{sas}", options @ ..], Input::Sas) if alias.is_empty() => (None, options),
            _ => return None,
        };
        let mut stages = Stages { alias: alias.into(), translate, search: Vec::new() };
        let mut is_for_search = true;
        for (&pattern, word) in options.iter().zip(&words[words.len() - options.len()..]) {
            match pattern {
                "--translate-options" => is_for_search = false,
                "--search-options" => is_for_search = true,
                _ if pattern.starts_with("--sas-file") => return None,
                _ if is_for_search => stages.search.push(word.clone()),
                _ => stages.translate.as_mut()?.push(word.clone()),
            }
        }
        (alias.is_empty() != stages.search.is_empty()).then_some((downward, stages))
    }
}

impl Downward {
    fn find(setup: &Setup) -> Option<Self> {
        let found = FAST_DOWNWARD.locate(setup).ok()?;
        let (python, search) = (found.python().ok()?, found.search().ok()?);
        Some(Self { python, sources: found.sources()?, search, idle: Mutex::default() })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Translator>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn translator(&self) -> Option<Translator> {
        let waiting = self.idle().pop();
        waiting.or_else(|| Translator::start(&self.python, &self.sources).ok())
    }

    fn translate(
        &self,
        stages: &Stages,
        workspace: &Workspace,
        supervise: impl FnMut(Pid) -> Result<bool>,
    ) -> Translation {
        let Some(arguments) = &stages.translate else { return Translation::Done(Vec::new()) };
        let Some(mut translator) = self.translator() else { return Translation::Failed };
        let log = if workspace.is_kept() { workspace.path.join("log") } else { "/dev/null".into() };
        let started = Instant::now();
        let translation = translator.translate(&log, &stages.alias, arguments, supervise);
        if matches!(translation, Translation::Done(_)) && started.elapsed() < SHORT_TRANSLATION {
            self.idle().push(translator);
        }
        translation
    }
}
