//! What a planner's exit code and plans amount to.

use std::sync::Once;

use super::description::PlanIn;
use super::plan_file::{self, Flaw, Reader};
use super::process::{Ending, Finished};
use super::setup::Notify;
use super::workspace::Workspace;
use crate::base::error::{Error, ErrorKind, Result};
use crate::search::Answer;
use crate::task::ActionId;

/// What the user is told of, each once in a run.
#[derive(Clone, Copy)]
pub enum Notice {
    Suspended,
    GaveUp,
    Limit,
    Replaced,
}

pub struct Notices {
    notify: Option<Notify>,
    given: [Once; 4],
}

impl Notices {
    pub fn new(notify: Option<Notify>) -> Self {
        Self { notify, given: [const { Once::new() }; 4] }
    }

    pub fn give(&self, notice: Notice, text: impl FnOnce() -> String) {
        if let Some(notify) = &self.notify {
            self.given[notice as usize].call_once(|| notify(&text()));
        }
    }
}

/// A planner that has run.
pub struct Call<'a> {
    pub reader: Reader<'a>,
    pub workspace: Workspace,
    pub finished: Finished,
    /// Whether its plan will be taken for a cheapest one.
    pub is_optimal: bool,
    /// Whether its task has plans that the subproblem lacks.
    pub is_lax: bool,
}

impl Call<'_> {
    /// `None` if the plan is one of a lax task only.
    pub fn judge(&self, notices: &Notices) -> Result<Option<Answer>> {
        let Reader { description, subproblem, .. } = self.reader;
        let (codes, ending) = (&description.exit_codes, &self.finished.ending);
        let is_among =
            |codes: &[i32]| matches!(ending, Ending::Exited(code) if codes.contains(code));
        // A plan that replays is a plan, however the planner ended. It may not be a cheapest one.
        let flaw = match self.best_plan() {
            Some(Ok(plan)) if !self.is_optimal || is_among(&codes.plan) => {
                return Ok(Some(Answer::Plan(plan)));
            }
            found => found.map(Result::err),
        };
        let tell = |notice, what: &str| notices.give(notice, || self.report(what));
        let is_whole_task = subproblem.leg.is_none();
        Ok(Some(match (ending, flaw) {
            (Ending::Interrupted(error), _) => {
                if error.kind() != ErrorKind::Cancelled {
                    tell(Notice::Limit, &ending.to_string());
                }
                return Err(error.clone());
            }
            (Ending::Stopped, _) => {
                tell(
                    Notice::Suspended,
                    "ran out of time on a subproblem, and may be given longer later",
                );
                Answer::Suspended
            }
            (_, Some(Some(flaw))) if is_among(&codes.plan) => match flaw {
                Flaw::Strays if self.is_lax => return Ok(None),
                // Numeric planners round, so their plans may fail through no fault of theirs.
                _ if subproblem.product.task.is_numeric() => {
                    tell(Notice::GaveUp, "wrote a plan that does not hold in exact arithmetic");
                    Answer::Unknown
                }
                Flaw::Strays => {
                    return Err(self.failure(
                        "wrote an invalid plan: it breaks the constraint or stops short of the goal",
                    ));
                }
                Flaw::Other(what) => return Err(self.failure(&what)),
            },
            (_, None) if is_among(&codes.unsolvable) => Answer::Unsolvable,
            _ if is_among(&codes.out_of_memory) && is_whole_task => {
                tell(Notice::Limit, "ran out of memory");
                return Err(Error::new(ErrorKind::OutOfMemory, "the planner ran out of memory"));
            }
            _ if is_among(&codes.gave_up) || is_among(&codes.out_of_memory) => {
                // For one edge, that is the usual way to backtrack.
                if is_whole_task {
                    tell(Notice::GaveUp, &format!("{ending}, without a plan or a proof"));
                }
                Answer::Unknown
            }
            (_, None) if is_among(&codes.plan) => {
                return Err(self.failure(&format!("{ending}, but wrote no plan")));
            }
            (_, Some(_)) if is_among(&codes.unsolvable) => {
                return Err(self.failure("wrote a plan, but exited as if there were none"));
            }
            _ => return Err(self.failure(&ending.to_string())),
        }))
    }

    /// The best plan that replays, else the flaw of the best; `None` if the planner left nothing.
    fn best_plan(&self) -> Option<Result<Vec<ActionId>, Flaw>> {
        let description = self.reader.description;
        if description.plan_in == PlanIn::Output {
            return self.reader.text(&String::from_utf8_lossy(&self.finished.output));
        }
        let paths = plan_file::candidates(&self.workspace.path, description);
        let mut plans = paths.iter().filter_map(|path| self.reader.file(path));
        let best = plans.next()?;
        if best.is_ok() || self.is_optimal {
            Some(best)
        } else {
            plans.find(Result::is_ok).or(Some(best))
        }
    }

    fn report(&self, what: &str) -> String {
        let name = &self.reader.description.name;
        format!("the planner `{name}` {what}{}", self.finished.last_lines())
    }

    fn failure(&self, what: &str) -> Error {
        Error::planner(self.report(what)).help(if self.workspace.is_kept() {
            format!("its input and its log are in {}", self.workspace.path.display())
        } else {
            "`--keep-files DIR` keeps its input and its whole log".into()
        })
    }
}
