//! A subprocess as a [`Planner`]: write the subproblem, run the planner, judge what it left.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::command::{self, DOMAIN, PROBLEM, SAS};
use super::description::{Description, Input};
use super::encode::{Encoding, LazyFactors, names::Names, pddl, sas};
use super::judge::{Call, Notices};
use super::process::{Finished, Process};
use super::workspace::{Workspace, Workspaces};
use super::{Setup, memory, plan_file};
use crate::base::error::{Error, Result};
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
    notices: Notices,
    names: OnceLock<Names>,
    pddl: OnceLock<pddl::Template>,
    sas: OnceLock<sas::Template>,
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
            notices: Notices::new(setup.notify.clone()),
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
        let finished = self.run(subproblem, &workspace)?;
        let (description, names) = (&self.description, self.names(subproblem));
        let call = Call { description, names, subproblem, workspace, finished };
        match call.judge(&self.notices)? {
            Answer::Unsolvable if encoding.is_partial => Ok(Answer::Unknown),
            Answer::Plan(plan) if is_sound && subproblem.replay(&plan).is_none() => Err(call
                .failure(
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
            let has_enough = elapsed >= self.time
                && plan_file::so_far(&workspace.path, &self.description).is_some();
            Ok(!has_enough && limit.is_none_or(|limit| elapsed < limit))
        })
    }
}
