//! A subprocess as a [`Planner`]: write the subproblem, run the planner, judge what it left.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Once, OnceLock};
use std::time::{Duration, Instant};

use super::command::{self, DOMAIN, PROBLEM, SAS};
use super::description::{Description, Input};
use super::encode::{Encoding, LazyFactors, names::Names, pddl, sas};
use super::process::{Ending, Finished, Process};
use super::workspace::{Workspace, Workspaces};
use super::{Notify, Setup, memory, plan_file};
use crate::base::error::{Error, ErrorKind, Result};
use crate::plan::read::Step;
use crate::search::{Answer, Planner, Subproblem};

/// From this attempt on, a subproblem has no time limit of its own.
const UNLIMITED_ATTEMPT: u32 = 30;
/// Planners add up costs in 32 bits, or fewer.
const MAX_ACTION_COST: u64 = 10_000_000;

pub struct External {
    description: Description,
    command: command::Template,
    is_optimal: bool,
    time: Duration,
    workspaces: Workspaces,
    calls: Arc<AtomicU64>,
    /// The resident bytes of all planners that are running.
    memory: AtomicU64,
    notify: Option<Notify>,
    notified: [Once; 3],
    names: OnceLock<Names>,
    pddl: OnceLock<pddl::Template>,
    sas: OnceLock<sas::Template>,
}

/// What the user is told of, once for each run.
#[derive(Clone, Copy)]
enum Notice {
    Suspended,
    GaveUp,
    Limit,
}

/// A planner that has run.
struct Call<'a> {
    subproblem: &'a Subproblem<'a>,
    workspace: Workspace,
    finished: Finished,
}

impl Planner for External {
    fn name(&self) -> &str {
        &self.description.name
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let Subproblem { product, start, control, parking, .. } = *subproblem;
        let lazy = || product.factor_ids().filter(|&id| product.factors[id].explicit().is_none());
        let Some(leg) = subproblem.leg else {
            let encoding = match parking.take() {
                Some(encoding) => encoding,
                None if lazy().next().is_none() => Encoding::whole(product, control)?,
                None => {
                    let start = &start[..product.task.words()];
                    Encoding::compiled(product.task, &product.goal, start, control)?
                }
            };
            if self.is_optimal {
                encoding.check_complete()?;
            }
            let answer = self.answer(subproblem, &encoding, true);
            parking.park(encoding);
            return answer;
        };
        // Most plans leave a lazy factor alive by themselves, and confining it loses many.
        let is_exact = lazy().all(|id| id == leg.factor);
        let encoding = |lazy| Encoding::edge(product, leg, start, lazy, control);
        match self.answer(subproblem, &encoding(LazyFactors::Ignored)?, is_exact)? {
            Answer::Plan(plan) if subproblem.replay(&plan).is_none() => {
                self.answer(subproblem, &encoding(LazyFactors::Confined)?, true)
            }
            answer => Ok(answer),
        }
    }
}

impl External {
    pub fn new(
        mut description: Description,
        setup: &Setup,
        is_optimal: bool,
        calls: Arc<AtomicU64>,
    ) -> Result<Self> {
        if is_optimal {
            description.command = description.optimal_command.take().ok_or_else(|| {
                let name = &description.name;
                Error::unsupported(format!("the planner `{name}` has no optimal search"))
                    .help("only a planner description with an `optimal_command` declares one")
            })?;
            (description.anytime, description.ignores_costs) = (false, false);
        }
        Ok(Self {
            command: command::Template::new(&description.command, &description, setup)?,
            is_optimal,
            time: setup.subproblem_time.unwrap_or(description.time()).max(Duration::from_millis(1)),
            workspaces: Workspaces::new(setup.keep_files.as_deref())?,
            calls,
            memory: 0.into(),
            notify: setup.notify.clone(),
            notified: [const { Once::new() }; 3],
            names: OnceLock::new(),
            pddl: OnceLock::new(),
            sas: OnceLock::new(),
            description,
        })
    }

    /// With `is_sound`, every plan of the encoding is one of the subproblem.
    fn answer(
        &self,
        subproblem: &Subproblem<'_>,
        encoding: &Encoding,
        is_sound: bool,
    ) -> Result<Answer> {
        let workspace = self.workspaces.create()?;
        self.write(subproblem, encoding, &workspace)?;
        let call = Call { subproblem, finished: self.run(subproblem, &workspace)?, workspace };
        match self.judge(&call)? {
            Answer::Unsolvable if encoding.is_partial => Ok(Answer::Unknown),
            Answer::Plan(plan) if is_sound && subproblem.replay(&plan).is_none() => Err(self
                .failure(
                    &call,
                    "wrote an invalid plan: it breaks the constraint or stops short of the goal",
                )),
            answer => Ok(answer),
        }
    }

    fn names(&self, subproblem: &Subproblem<'_>) -> &Names {
        self.names.get_or_init(|| Names::portable(&subproblem.product.task.model))
    }

    fn write(
        &self,
        subproblem: &Subproblem<'_>,
        encoding: &Encoding,
        workspace: &Workspace,
    ) -> Result<()> {
        let Subproblem { product, start, control, .. } = *subproblem;
        let (task, names) = (product.task, self.names(subproblem));
        let costs_fit = task.actions.iter().all(|action| action.cost <= MAX_ACTION_COST);
        if self.is_optimal && !costs_fit {
            return Err(Error::unsupported(format!(
                "an action costs more than {MAX_ACTION_COST}, the limit for an external optimal search"
            )));
        }
        let has_metric = costs_fit && !self.description.ignores_costs;
        if self.description.input == Input::Pddl {
            let style = pddl::Style { derives: self.description.derived_predicates, has_metric };
            let template = self.pddl.get_or_init(|| pddl::Template::new(task, names));
            let files = template.write(task, names, encoding, start, style);
            workspace.write(DOMAIN, &files.domain)?;
            return workspace.write(PROBLEM, &files.problem);
        }
        // Jobs may each make one at first; waiting for another's could outlast a cancellation.
        let template = match self.sas.get() {
            Some(template) => template,
            None => {
                let fresh = sas::Template::new(product, names, control)?;
                self.sas.get_or_init(|| fresh)
            }
        };
        workspace.write(SAS, &template.write(task, names, encoding, start, has_metric, control)?)
    }

    fn run(&self, subproblem: &Subproblem<'_>, workspace: &Workspace) -> Result<Finished> {
        let Subproblem { attempt, control, .. } = *subproblem;
        let words = &self.command.words(&workspace.path, &self.description);
        let input =
            (self.description.input == Input::Sas).then(|| workspace.open(SAS)).transpose()?;
        if workspace.is_kept() {
            let redirection = if input.is_some() { format!(" < {SAS}") } else { String::new() };
            workspace.write("command", &format!("{}{redirection}\n", command::show(words)))?;
            control.narrate(|| format!("  its files are in {}", workspace.path.display()));
        }
        let limit = (attempt < UNLIMITED_ATTEMPT).then(|| self.time.saturating_mul(1 << attempt));
        let process = Process { words, folder: &workspace.path, input, log: workspace.log()? };
        let (started, mut share) = (Instant::now(), memory::Share::of(&self.memory));
        control.check()?;
        self.calls.fetch_add(1, Relaxed);
        process.run(|group| {
            control.check()?;
            share.check(group, control)?;
            let elapsed = started.elapsed();
            let has_enough = elapsed >= self.time && self.plan_so_far(workspace).is_some();
            Ok(!has_enough && limit.is_none_or(|limit| elapsed < limit))
        })
    }

    /// An anytime planner's best complete plan. A better one may be half written.
    fn plan_so_far(&self, workspace: &Workspace) -> Option<Vec<Step>> {
        let description = Some(&self.description).filter(|description| description.anytime)?;
        let candidates = plan_file::candidates(&workspace.path, description);
        candidates.iter().find_map(|path| plan_file::steps(path, description).ok())
    }

    fn judge(&self, call: &Call<'_>) -> Result<Answer> {
        let (codes, ending) = (&self.description.exit_codes, &call.finished.ending);
        let is_among =
            |codes: &[i32]| matches!(ending, Ending::Exited(code) if codes.contains(code));
        let is_cut_short = is_among(&codes.gave_up)
            || is_among(&codes.out_of_memory)
            || matches!(ending, Ending::Stopped | Ending::Interrupted(_));
        if let Some(steps) = self.plan_so_far(&call.workspace)
            && (is_cut_short || is_among(&codes.plan))
        {
            return self.plan(call, &steps);
        }
        let files = plan_file::candidates(&call.workspace.path, &self.description);
        match (ending, files.first()) {
            (Ending::Interrupted(error), _) => {
                if error.kind() != ErrorKind::Cancelled {
                    self.tell(Notice::Limit, call, &ending.to_string());
                }
                Err(error.clone())
            }
            (Ending::Stopped, _) => {
                let what = "ran out of time on a subproblem, and may be given longer later";
                self.tell(Notice::Suspended, call, what);
                Ok(Answer::Suspended)
            }
            (_, Some(path)) if is_among(&codes.plan) => {
                let steps = plan_file::steps(path, &self.description);
                self.plan(call, &steps.map_err(|fault| self.failure(call, &fault))?)
            }
            (_, None) if is_among(&codes.unsolvable) => Ok(Answer::Unsolvable),
            _ if is_among(&codes.out_of_memory) && call.subproblem.leg.is_none() => {
                self.tell(Notice::Limit, call, "ran out of memory");
                Err(Error::new(ErrorKind::OutOfMemory, "the planner ran out of memory"))
            }
            _ if is_cut_short => {
                if call.subproblem.leg.is_none() {
                    self.tell(
                        Notice::GaveUp,
                        call,
                        &format!("{ending}, without a plan or a proof"),
                    );
                }
                Ok(Answer::Unknown)
            }
            (_, None) if is_among(&codes.plan) => {
                Err(self.failure(call, &format!("{ending}, but wrote no plan")))
            }
            (_, Some(_)) if is_among(&codes.unsolvable) => {
                Err(self.failure(call, "wrote a plan, but exited as if there were none"))
            }
            _ => Err(self.failure(call, &ending.to_string())),
        }
    }

    fn plan(&self, call: &Call<'_>, steps: &[Step]) -> Result<Answer> {
        let Subproblem { product, start, .. } = *call.subproblem;
        plan_file::actions(steps, product.task, self.names(call.subproblem), start)
            .map(Answer::Plan)
            .map_err(|fault| self.failure(call, &fault))
    }

    fn report(&self, call: &Call<'_>, what: &str) -> String {
        format!("the planner `{}` {what}{}", self.name(), call.finished.last_lines())
    }

    fn failure(&self, call: &Call<'_>, what: &str) -> Error {
        Error::planner(self.report(call, what)).help(if call.workspace.is_kept() {
            format!("its input and its log are in {}", call.workspace.path.display())
        } else {
            "`--keep-files DIR` keeps its input and its whole log".into()
        })
    }

    fn tell(&self, notice: Notice, call: &Call<'_>, what: &str) {
        if let Some(notify) = &self.notify {
            self.notified[notice as usize].call_once(|| notify(&self.report(call, what)));
        }
    }
}
