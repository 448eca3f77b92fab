//! Plan files and histories, as planners and people write them.

mod entries;
mod observation;
mod prose;

use std::sync::Arc;

use serde::Deserialize;

use entries::Item;

use super::world::Change;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::logic::goal_file::is_json;
use crate::pddl::Model;

/// An action's name and arguments, in lower case and not yet checked against any task.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub name: String,
    pub arguments: Vec<String>,
}

impl std::fmt::Display for Step {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "({}", self.name)?;
        self.arguments.iter().try_for_each(|argument| write!(f, " {argument}"))?;
        f.write_str(")")
    }
}

impl Step {
    /// From exactly `(name argument …)`, where a name may hold any other character.
    pub fn from_pddl(text: &str) -> Option<Self> {
        let mut words = text.strip_prefix('(')?.strip_suffix(')')?.split(' ').map(String::from);
        Some(Self { name: words.next()?, arguments: words.collect() })
    }

    /// From `name argument …`, with or without parentheses and commas.
    pub fn from_words(text: &str) -> Option<Self> {
        let words = text
            .split(|c| is_blank(c) || matches!(c, '(' | ')' | ','))
            .filter(|word| !word.is_empty());
        let mut words = words.map(fold_case);
        Some(Self { name: words.next()?, arguments: words.collect() })
    }
}

#[derive(Default)]
pub struct PlanFile {
    pub steps: Vec<Step>,
    /// The number of steps before the line `; loop`.
    pub loop_start: Option<usize>,
    /// Points at the first line that was passed over as text.
    pub warning: Option<Error>,
}

/// A line of a history.
pub enum Entry {
    Step(Step),
    /// The values that were seen, whether or not they differ from the expected ones.
    Observation(Change),
}

/// Each with its place.
pub type Entries = Vec<(Entry, Span)>;

/// Reads steps with optional numbers, durations and comments, and nothing else.
pub fn read(source: &Arc<Source>) -> Result<Vec<Step>> {
    let items = if is_json(source) {
        return Ok(stored(source)?.steps);
    } else {
        entries::read(source, &source.text)?
    };
    Ok(plan_of(source, items)?.steps)
}

/// Also reads a plan out of a planner's log, or out of Markdown.
pub fn read_plan(model: &Model, source: &Arc<Source>) -> Result<PlanFile> {
    if is_json(source) {
        return stored(source);
    }
    let (text, warning) = prose::without_prose(model, source)?;
    let mut file = plan_of(source, entries::read(source, &text)?)?;
    // FF ends the plan for a disjunctive goal with a step of its own.
    let is_own = |name: &str| model.schemas.iter().any(|schema| schema.name == name);
    file.steps.pop_if(|last| last.name == "reach-goal" && !is_own(&last.name));
    Ok(PlanFile { warning, ..file })
}

/// Reads a plan file that may also hold observations. The second result is a warning.
pub fn read_history(model: &Model, source: &Arc<Source>) -> Result<(Entries, Option<Error>)> {
    if is_json(source) {
        let steps = stored(source)?.steps.into_iter();
        return Ok((steps.map(|step| (Entry::Step(step), Span::default())).collect(), None));
    }
    let (text, warning) = prose::without_prose(model, source)?;
    Ok((entries_of(model, source, &text)?, warning))
}

/// Reads steps and observations among which there is no prose.
pub fn read_entries(model: &Model, source: &Arc<Source>) -> Result<Entries> {
    entries_of(model, source, &source.text)
}

fn entries_of(model: &Model, source: &Arc<Source>, text: &str) -> Result<Entries> {
    let mut found = Vec::new();
    for (item, span) in entries::read(source, text)? {
        match item {
            Item::Step(step) => found.push((Entry::Step(step), span)),
            Item::Observation => {
                found.push((Entry::Observation(observation::read(model, source, span)?), span));
            }
            Item::Loop => {}
        }
    }
    Ok(found)
}

fn plan_of(source: &Arc<Source>, items: Vec<(Item, Span)>) -> Result<PlanFile> {
    let mut file = PlanFile::default();
    for (item, span) in items {
        match item {
            Item::Step(step) => file.steps.push(step),
            Item::Loop => _ = file.loop_start.get_or_insert(file.steps.len()),
            Item::Observation => {
                let error = Error::input("a plan cannot hold an observation").at(source, span);
                return Err(error.help("give what has already happened with `--history`"));
            }
        }
    }
    Ok(file)
}

/// This program's JSON result.
fn stored(source: &Arc<Source>) -> Result<PlanFile> {
    #[derive(Deserialize)]
    struct Stored {
        plan: Option<Vec<String>>,
        loop_start: Option<usize>,
    }
    let name = &source.name;
    let Stored { plan, loop_start } = serde_json::from_str(&source.text)
        .map_err(|cause| Error::input(format!("{name} is not a JSON result: {cause}")))?;
    let plan = plan.ok_or_else(|| Error::input(format!("the JSON result {name} holds no plan")))?;
    if loop_start.is_some_and(|start| start > plan.len()) {
        return Err(Error::input(format!("the `loop_start` of {name} lies beyond its plan")));
    }
    let step = |text: &String| {
        Step::from_words(text).ok_or_else(|| Error::input(format!("{name} has an empty step")))
    };
    Ok(PlanFile { steps: plan.iter().map(step).collect::<Result<_>>()?, loop_start, warning: None })
}
