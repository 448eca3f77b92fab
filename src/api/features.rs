//! The pairs of features that do not go together. None is silently ignored.

use super::options::Options;
use crate::base::error::{Error, Result};
use crate::pddl::Model;
use crate::preferences;
use crate::tide::Quality;

const OUTCOMES: &str = "actions with several outcomes (`oneof`)";
const FOREVER: &str = "`--forever`";
const PREFERENCES: &str = "preferences";

pub fn refuse(one: &str, other: &str) -> Error {
    Error::unsupported(format!("{one} cannot be used together with {other}"))
}

pub fn check(model: &Model, options: &Options) -> Result<()> {
    let answer = match (model.is_nondeterministic(), options.forever) {
        (true, true) => return Err(refuse(FOREVER, OUTCOMES)),
        (false, true) if options.strong => return Err(refuse("`--strong`", FOREVER)),
        (false, true) => FOREVER,
        (true, false) => OUTCOMES,
        (false, false) => return Ok(()),
    };
    match options.settings.quality {
        Quality::Optimal => Err(refuse("`--optimal`", answer)),
        Quality::Anytime => Err(refuse("`--anytime`", answer)),
        _ if preferences::has_any(model) => Err(refuse(PREFERENCES, answer).help(
            "`--prefer` and `--soft-goal` add some; `--ignore-preferences` drops those of the task",
        )),
        _ if answer == OUTCOMES && options.is_external() => {
            Err(refuse("an external planner (`--planner`)", answer)
                .help("`compile` writes the task for a planner that reads `oneof`"))
        }
        _ => Ok(()),
    }
}
