//! The task and the goal that the flags name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use crate::api::{self, Task};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::logic::{self, AtomMap, Goal, goal_file};

#[derive(Args)]
#[command(next_help_heading = "Goal")]
pub struct GoalArgs {
    /// Replace the problem's :goal; its :constraints still hold
    ///
    /// LTLf such as 'F(on_a_b & X F on(b, c)) & G !(holding d)', a pure-past formula, or the PDDL form.
    #[arg(long, value_name = "FORMULA", conflicts_with = "goal_file", allow_hyphen_values = true)]
    goal: Option<String>,

    /// Read the goal from a file, or from Plan4Past's JSON of goals by problem name
    #[arg(long, value_name = "FILE")]
    goal_file: Option<PathBuf>,

    /// Name the goal's atoms with Plan4Past's .map file (lines of 'symbol,predicate object ...')
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    goal_map: Option<PathBuf>,
}

pub struct Input {
    pub task: Task,
    pub goal: Goal,
    pub warnings: Vec<Error>,
}

impl GoalArgs {
    /// The formula that the flags give, if any. `keys` choose an entry of a JSON file.
    pub fn formula(&self, keys: &[&str]) -> Result<Option<Arc<Source>>> {
        match (&self.goal, &self.goal_file) {
            (Some(text), _) => Source::new("--goal", text).map(Some),
            (_, Some(path)) => goal_file::select_goal(&Source::read(path)?, keys).map(Some),
            _ => Ok(None),
        }
    }

    pub fn load(&self, domain: &Path, problem: &Path) -> Result<Input> {
        let (api::Goal { task, goal, .. }, _, warnings) = self.read(domain, problem, false)?;
        Ok(Input { task, goal, warnings })
    }

    /// The goal with its task, the names of atoms, and warnings. `has_formulas` says whether other
    /// flags give formulas.
    pub fn read(
        &self,
        domain: &Path,
        problem: &Path,
        has_formulas: bool,
    ) -> Result<(api::Goal, AtomMap, Vec<Error>)> {
        let task = Task::from_files(domain, problem)?;
        let (model, stem) =
            (&task.model, problem.file_stem().unwrap_or_default().to_string_lossy());
        let keys = [&*stem, &model.problem_name];
        let (mut source, mut map) = (self.formula(&keys)?, AtomMap::default());
        match self.goal_map.as_deref().map(Source::read).transpose()? {
            Some(file) if goal_file::is_json(&file) && source.is_none() => {
                source = Some(goal_file::select_goal(&file, &keys)?)
            }
            Some(file) if source.is_none() && !has_formulas => {
                return Err(Error::input(format!(
                    "{} names atoms, but there is no formula that uses them",
                    file.name
                ))
                .help("add `--goal` or `--goal-file`"));
            }
            Some(file) => map = goal_file::read_map(model, &file)?,
            None => {}
        }
        let (replacement, warning) =
            source.map(|source| logic::parse(model, &source, &map)).transpose()?.unzip();
        let goal = task.goal_of(replacement)?;
        let warnings =
            model.warnings.iter().cloned().chain(warning.into_iter().flatten()).collect();
        Ok((goal, map, warnings))
    }
}
