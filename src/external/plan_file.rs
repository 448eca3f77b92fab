//! Finding a planner's plan, and following it in the task. A flaw's text is the end of a sentence
//! that starts with the planner's name.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

use super::description::Description;
use super::encode::names::Names;
use crate::base::error::Error;
use crate::base::source::Source;
use crate::check::read::{Step, read};
use crate::search::{Subproblem, Transition};
use crate::task::ActionId;

const MAX_BYTES: u64 = 64 << 20;

/// Why what a planner left is no plan.
pub enum Flaw {
    /// Its steps apply, but they break the constraint or stop short of the goal.
    Strays,
    Other(String),
}

/// The plan files that exist, the best first: `plan.3`, `plan.2`, `plan.1`, `plan`.
pub fn candidates(folder: &Path, description: &Description) -> Vec<PathBuf> {
    let name = &description.plan_file;
    let numbered = (1..).map(|number| folder.join(format!("{name}.{number}")));
    let mut found = Vec::from_iter(Some(folder.join(name)).filter(|path| path.exists()));
    found.extend(numbered.take_while(|path| path.exists()));
    found.reverse();
    found
}

/// Whether an anytime planner has a complete plan. A better one may be half written.
pub fn has_one(folder: &Path, description: &Description) -> bool {
    let is_whole =
        |path: &PathBuf| load(path).is_ok_and(|file| is_complete(&file.text, description));
    description.anytime && candidates(folder, description).iter().any(is_whole)
}

fn is_complete(text: &str, description: &Description) -> bool {
    let last_line = text.trim_end().lines().next_back().unwrap_or_default();
    description.plan_ends_with.as_ref().is_none_or(|mark| last_line.starts_with(mark))
}

fn load(path: &Path) -> Result<std::sync::Arc<Source>, Flaw> {
    // Reading a pipe could take for ever.
    if !fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() <= MAX_BYTES) {
        let limit = MAX_BYTES >> 20;
        return Err(Flaw::Other(format!("wrote a plan that is not a file of at most {limit} MB")));
    }
    Source::read(path).map_err(unreadable)
}

fn unreadable(error: Error) -> Flaw {
    Flaw::Other(format!("wrote an unreadable plan: {}", error.message()))
}

/// Reads the plans for one subproblem.
pub struct Reader<'a> {
    pub description: &'a Description,
    pub pattern: Option<&'a Regex>,
    pub names: &'a Names,
    pub subproblem: &'a Subproblem<'a>,
}

impl Reader<'_> {
    /// The plan that the pattern finds in a text; `None` if it finds no step.
    pub fn text(&self, text: &str) -> Option<Result<Vec<ActionId>, Flaw>> {
        let found = self.pattern?.captures_iter(text);
        let steps: Vec<_> =
            found.filter_map(|step| Step::from_words(step.get(1)?.as_str())).collect();
        (!steps.is_empty()).then(|| self.follow(&steps))
    }

    /// The same for a file. LPG leaves one without steps when it gives up.
    pub fn file(&self, path: &Path) -> Option<Result<Vec<ActionId>, Flaw>> {
        let source = match load(path) {
            Ok(source) => source,
            Err(flaw) => return Some(Err(flaw)),
        };
        let plan = match self.pattern {
            Some(_) => self.text(&source.text)?,
            None => read(&source).map_err(unreadable).and_then(|steps| self.follow(&steps)),
        };
        Some(match &self.description.plan_ends_with {
            Some(mark) if plan.is_err() && !is_complete(&source.text, self.description) => {
                Err(Flaw::Other(format!("wrote half a plan: it does not end with a `{mark}` line")))
            }
            _ => plan,
        })
    }

    /// The actions that the steps name, up to the first goal state and without the checking action.
    fn follow(&self, steps: &[Step]) -> Result<Vec<ActionId>, Flaw> {
        let Self { names, subproblem, .. } = *self;
        let (task, mut state) = (subproblem.product.task, subproblem.start.to_vec());
        let (mut next, mut applicable, mut plan) = (Vec::new(), Vec::new(), Vec::new());
        for (number, step) in (1..).zip(steps).filter(|(_, step)| step.name != names.check) {
            task.applicable(&state, &mut applicable);
            let named = applicable.iter().find(|&&id| names.denotes(step, &task.actions[id]));
            let &action = named.ok_or_else(|| {
                let step: String = step.to_string().escape_debug().take(200).collect();
                Flaw::Other(format!(
                    "wrote an invalid plan: step {number}, {step}, is no action that applies there"
                ))
            })?;
            plan.push(action);
            match subproblem.step(&state, action, &mut next) {
                Transition::Goal => return Ok(plan),
                Transition::Inside => std::mem::swap(&mut state, &mut next),
                Transition::Fatal | Transition::Unintended => break,
            }
        }
        Err(Flaw::Strays)
    }
}
