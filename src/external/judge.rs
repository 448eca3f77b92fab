//! What a planner's exit code and plan files amount to.

use std::sync::Once;

use super::description::Description;
use super::encode::names::Names;
use super::process::{Ending, Finished};
use super::workspace::Workspace;
use super::{Notify, plan_file};
use crate::base::error::{Error, ErrorKind, Result};
use crate::check::read::Step;
use crate::search::{Answer, Subproblem};

/// What the user is told of, each once in a run.
#[derive(Clone, Copy)]
enum Notice {
    Suspended,
    GaveUp,
    Limit,
}

pub struct Notices {
    notify: Option<Notify>,
    given: [Once; 3],
}

impl Notices {
    pub fn new(notify: Option<Notify>) -> Self {
        Self { notify, given: [const { Once::new() }; 3] }
    }
}

/// A planner that has run.
pub struct Call<'a> {
    pub description: &'a Description,
    pub names: &'a Names,
    pub subproblem: &'a Subproblem<'a>,
    pub workspace: Workspace,
    pub finished: Finished,
}

impl Call<'_> {
    pub fn judge(&self, notices: &Notices) -> Result<Answer> {
        let (codes, ending) = (&self.description.exit_codes, &self.finished.ending);
        let is_among =
            |codes: &[i32]| matches!(ending, Ending::Exited(code) if codes.contains(code));
        let is_cut_short = is_among(&codes.gave_up)
            || is_among(&codes.out_of_memory)
            || matches!(ending, Ending::Stopped | Ending::Interrupted(_));
        if let Some(steps) = plan_file::so_far(&self.workspace.path, self.description)
            && (is_cut_short || is_among(&codes.plan))
        {
            return self.plan(&steps);
        }
        let tell = |notice: Notice, what: &str| {
            if let Some(notify) = &notices.notify {
                notices.given[notice as usize].call_once(|| notify(&self.report(what)));
            }
        };
        let is_whole_task = self.subproblem.leg.is_none();
        match (ending, plan_file::candidates(&self.workspace.path, self.description).first()) {
            (Ending::Interrupted(error), _) => {
                if error.kind() != ErrorKind::Cancelled {
                    tell(Notice::Limit, &ending.to_string());
                }
                Err(error.clone())
            }
            (Ending::Stopped, _) => {
                tell(
                    Notice::Suspended,
                    "ran out of time on a subproblem, and may be given longer later",
                );
                Ok(Answer::Suspended)
            }
            (_, Some(path)) if is_among(&codes.plan) => {
                let steps = plan_file::steps(path, self.description);
                self.plan(&steps.map_err(|fault| self.failure(&fault))?)
            }
            (_, None) if is_among(&codes.unsolvable) => Ok(Answer::Unsolvable),
            _ if is_among(&codes.out_of_memory) && is_whole_task => {
                tell(Notice::Limit, "ran out of memory");
                Err(Error::new(ErrorKind::OutOfMemory, "the planner ran out of memory"))
            }
            _ if is_cut_short => {
                // For one edge, that is the usual way to backtrack.
                if is_whole_task {
                    tell(Notice::GaveUp, &format!("{ending}, without a plan or a proof"));
                }
                Ok(Answer::Unknown)
            }
            (_, None) if is_among(&codes.plan) => {
                Err(self.failure(&format!("{ending}, but wrote no plan")))
            }
            (_, Some(_)) if is_among(&codes.unsolvable) => {
                Err(self.failure("wrote a plan, but exited as if there were none"))
            }
            _ => Err(self.failure(&ending.to_string())),
        }
    }

    fn plan(&self, steps: &[Step]) -> Result<Answer> {
        let Subproblem { product, start, .. } = *self.subproblem;
        let plan = plan_file::actions(steps, product.task, self.names, start);
        plan.map(Answer::Plan).map_err(|fault| self.failure(&fault))
    }

    fn report(&self, what: &str) -> String {
        format!("the planner `{}` {what}{}", self.description.name, self.finished.last_lines())
    }

    pub fn failure(&self, what: &str) -> Error {
        Error::planner(self.report(what)).help(if self.workspace.is_kept() {
            format!("its input and its log are in {}", self.workspace.path.display())
        } else {
            "`--keep-files DIR` keeps its input and its whole log".into()
        })
    }
}
