//! Finding a planner's plan, and following it in the task. A fault is the end of a sentence that
//! starts with the planner's name.

use std::fs;
use std::path::{Path, PathBuf};

use super::description::Description;
use super::encode::names::Names;
use crate::base::bits::Word;
use crate::base::source::Source;
use crate::check::read::{Step, read};
use crate::task::{ActionId, GroundTask};

const MAX_BYTES: u64 = 64 << 20;

/// The plan files that exist, the best first: `plan.3`, `plan.2`, `plan.1`, `plan`.
pub fn candidates(folder: &Path, description: &Description) -> Vec<PathBuf> {
    let name = &description.plan_file;
    let numbered = (1..).map(|number| folder.join(format!("{name}.{number}")));
    let mut found = Vec::from_iter(Some(folder.join(name)).filter(|path| path.exists()));
    found.extend(numbered.take_while(|path| path.exists()));
    found.reverse();
    found
}

/// An anytime planner's best complete plan. A better one may be half written.
pub fn so_far(folder: &Path, description: &Description) -> Option<Vec<Step>> {
    let paths = description.anytime.then(|| candidates(folder, description))?;
    paths.iter().find_map(|path| steps(path, description).ok())
}

pub fn steps(path: &Path, description: &Description) -> Result<Vec<Step>, String> {
    // Reading a pipe could take for ever.
    if !fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() <= MAX_BYTES) {
        return Err(format!("wrote a plan that is not a file of at most {} MB", MAX_BYTES >> 20));
    }
    let unreadable = |error: crate::Error| format!("wrote an unreadable plan: {}", error.message());
    let source = Source::read(path).map_err(unreadable)?;
    let last_line = source.text.trim_end().lines().next_back().unwrap_or_default();
    match &description.plan_ends_with {
        Some(mark) if !last_line.starts_with(mark) => {
            Err(format!("wrote half a plan: it does not end with a `{mark}` line"))
        }
        _ => read(&source).map_err(unreadable),
    }
}

/// The actions that the steps name, without those of the checking action.
pub fn actions(
    steps: &[Step],
    task: &GroundTask,
    names: &Names,
    start: &[Word],
) -> Result<Vec<ActionId>, String> {
    let (mut state, mut applicable, mut plan) = (start.to_vec(), Vec::new(), Vec::new());
    for (number, step) in (1..).zip(steps).filter(|(_, step)| step.name != names.check) {
        task.applicable(&state, &mut applicable);
        let named = applicable.iter().find(|&&id| names.denotes(step, &task.actions[id]));
        let &action = named.ok_or_else(|| {
            let step: String = step.to_string().escape_debug().take(200).collect();
            format!("wrote an invalid plan: step {number}, {step}, is no action that applies there")
        })?;
        _ = task.apply(action, &state.clone(), &mut state);
        plan.push(action);
    }
    Ok(plan)
}
