//! The flags that the commands for plans share beyond the goal: preferences and the history.

use std::path::{Path, PathBuf};

use clap::Args;

use super::input::GoalArgs;
use crate::api::Goal;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::mission::History;
use crate::preferences;

#[derive(Args)]
pub struct MissionArgs {
    #[command(flatten)]
    goal: GoalArgs,

    /// Go on from the steps and (:observe ...) lines in this file; what is done is not done again
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,

    #[command(flatten)]
    wishes: PreferenceArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Preferences")]
struct PreferenceArgs {
    /// Add a formula that should hold, and what it costs to give it up; may be repeated
    #[arg(long, value_name = "WEIGHT: FORMULA", allow_hyphen_values = true)]
    prefer: Vec<String>,

    /// Meet as many conjuncts of the goal as possible; :constraints stay hard
    #[arg(long)]
    soft_goal: bool,

    /// Drop the preferences that the domain and the problem have
    #[arg(long, hide_short_help = true)]
    ignore_preferences: bool,
}

impl MissionArgs {
    /// The goal with its task and preferences, and warnings.
    pub fn goal(&self, domain: &Path, problem: &Path) -> Result<(Goal, Vec<Error>)> {
        let PreferenceArgs { prefer, soft_goal, ignore_preferences } = &self.wishes;
        let (mut goal, map, mut warnings) = self.goal.read(domain, problem, !prefer.is_empty())?;
        if *ignore_preferences {
            goal = goal.without_preferences();
        }
        if *soft_goal {
            goal = goal.soft();
        }
        if !prefer.is_empty() {
            goal = goal.rewritten(|model, _| {
                prefer.iter().try_for_each(|text| {
                    warnings.extend(preferences::prefer(
                        model,
                        &Source::new("--prefer", text)?,
                        &map,
                    )?);
                    Ok::<(), Error>(())
                })
            })?;
        }
        Ok((goal, warnings))
    }

    pub fn has_history(&self) -> bool {
        self.history.is_some()
    }

    /// It is empty if the flags name none. Like the other files, it is read whatever the limits.
    pub fn history(&self, goal: &Goal, warnings: &mut Vec<Error>) -> Result<History> {
        let control = &Control::default();
        let mut history = History::new(&goal.task.model, control)?;
        if let Some(path) = &self.history {
            warnings.extend(history.replay(&Source::read(path)?, control)?);
        }
        Ok(history)
    }
}
