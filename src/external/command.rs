//! From a description's words to a command line. No shell ever sees them.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::description::Description;
use super::setup::{Setup, absolute};
use crate::base::error::{Error, Result};

pub const DOMAIN: &str = "domain.pddl";
pub const PROBLEM: &str = "problem.pddl";
pub const SAS: &str = "task.sas";

enum Word {
    Fixed(OsString),
    /// It may have placeholders for the files of a subproblem.
    Pattern(String),
}

/// A command whose programs have been found.
pub struct Template(Vec<Word>);

impl Template {
    pub fn new(description: &Description, setup: &Setup) -> Result<Self> {
        let located = || match description.package() {
            Some(package) => package.locate(setup),
            None => Err(Error::input(format!(
                "`{}` uses {{driver}} or {{search}}, but names no `package`",
                description.name
            ))),
        };
        let mut resolved = Vec::new();
        for word in &description.command {
            let beside = description.folder.join(word);
            match word.as_str() {
                "{driver}" => resolved.extend(located()?.driver()?.into_iter().map(Word::Fixed)),
                "{search}" => resolved.push(Word::Fixed(located()?.search()?.into())),
                _ if resolved.is_empty() => resolved.push(Word::Fixed(program(word, description)?)),
                // A script or a configuration file, which the planner's own folder does not hold.
                _ if beside.is_absolute() && beside.is_file() && !is_ours(word, description) => {
                    resolved.push(Word::Fixed(beside.into()));
                }
                _ => resolved.push(Word::Pattern(word.clone())),
            }
        }
        Ok(Self(resolved))
    }

    /// The program and its arguments, for the subproblem in `folder`.
    pub fn words(
        &self,
        folder: &Path,
        heuristic: &str,
        description: &Description,
    ) -> Vec<OsString> {
        let values = [
            ("{domain}", folder.join(DOMAIN)),
            ("{problem}", folder.join(PROBLEM)),
            ("{sas}", folder.join(SAS)),
            ("{plan}", folder.join(&description.plan_file)),
            ("{here}", description.folder.clone()),
            ("{heuristic}", heuristic.into()),
        ];
        let values = values.each_ref().map(|(name, path)| (*name, path.as_os_str()));
        let word = |word: &Word| match word {
            Word::Fixed(text) => text.clone(),
            Word::Pattern(pattern) => substitute(pattern, &values),
        };
        self.0.iter().map(word).collect()
    }
}

/// Fails, saying what to do about it, if the planner is not there.
pub fn check_available(description: &Description, setup: &Setup) -> Result<()> {
    Template::new(description, setup).map(drop)
}

/// Whether the word is the name of a file in the planner's own folder.
fn is_ours(word: &str, description: &Description) -> bool {
    [DOMAIN, PROBLEM, SAS, &description.plan_file].contains(&word)
}

fn program(word: &str, description: &Description) -> Result<OsString> {
    let folder = &description.folder;
    let word = substitute(word, &[("{here}", folder.as_os_str())]);
    let found = which::which_in(&word, std::env::var_os("PATH"), folder).map_err(|_| {
        let error =
            Error::planner(format!("cannot find the planner's program `{}`", word.display()));
        error.help("it must be executable, and either on PATH or given with its folder")
    })?;
    absolute(&found).map(OsString::from)
}

/// In one pass, so that braces in a path stay as they are.
fn substitute(mut pattern: &str, values: &[(&str, &OsStr)]) -> OsString {
    let mut word = OsString::new();
    loop {
        let found =
            values.iter().filter_map(|&(name, value)| Some((pattern.find(name)?, name, value)));
        let Some((at, name, value)) = found.min() else {
            word.push(pattern);
            return word;
        };
        word.push(&pattern[..at]);
        word.push(value);
        pattern = &pattern[at + name.len()..];
    }
}

/// The command as it could be typed, for messages and logs.
pub fn show(words: &[OsString]) -> String {
    let quoted = |word: &OsString| {
        let word = word.to_string_lossy();
        shlex::try_quote(&word).map_or_else(|_| word.to_string(), String::from)
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}
