//! A subprocess as a [`Planner`]: write the subproblem, run the planner, judge what it left.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::description::{Description, Feature, Input};
use super::encode::{Encoding, Monitoring};
use super::judge::{Call, Notice, Notices};
use super::launch::Launcher;
use super::memory;
use super::packages::FAST_DOWNWARD;
use super::plan_file::{self, Reader};
use super::setup::Setup;
use super::support::{self, MAX_ACTION_COST, MAX_PATH_COST};
use super::templates::Templates;
use super::workspace::Workspaces;
use crate::automaton::Product;
use crate::base::error::Result;
use crate::search::{AStar, Answer, Leg, Planner, Subproblem};

/// From this attempt on, a subproblem has no time limit of its own.
const UNLIMITED_ATTEMPT: u32 = 30;

/// The planner called `name`. It adds each subprocess that it starts to `calls`.
/// With `optimal`, its plans for the whole task are cheapest ones.
pub fn planner(
    name: &str,
    setup: &Setup,
    optimal: bool,
    calls: Arc<AtomicU64>,
) -> Result<Arc<dyn Planner>> {
    let description = match &setup.command {
        Some(line) => Description::of_command(line)?,
        None => Description::find(name)?,
    };
    let description = if optimal { description.optimal()? } else { description };
    Ok(Arc::new(External {
        time: setup.subproblem_time.unwrap_or(description.time()).max(Duration::from_millis(1)),
        launcher: Launcher::new(description, setup)?,
        setup: setup.clone(),
        is_optimal: optimal,
        is_replaced: false.into(),
        workspaces: Workspaces::new(setup.keep_files.as_deref())?,
        calls,
        memory: 0.into(),
        notices: Notices::new(setup.notify.clone()),
        templates: Mutex::default(),
    }))
}

struct External {
    launcher: Launcher,
    setup: Setup,
    is_optimal: bool,
    /// Whether the costs have turned out too large for it, so that the embedded A* goes on.
    is_replaced: AtomicBool,
    time: Duration,
    workspaces: Workspaces,
    calls: Arc<AtomicU64>,
    /// The resident bytes of all planners that are running.
    memory: AtomicU64,
    notices: Notices,
    templates: Mutex<Option<Arc<Templates>>>,
}

impl Planner for External {
    fn name(&self) -> &str {
        &self.launcher.description.name
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let templates = &*self.templates(subproblem.product)?;
        match subproblem.leg {
            Some(leg) => self.edge(subproblem, leg, templates),
            None if self.is_optimal => self.cheapest(subproblem, templates),
            None => self.whole(subproblem, templates),
        }
    }
}

impl External {
    fn templates(&self, product: &Product<'_>) -> Result<Arc<Templates>> {
        let mut known = self.templates.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(templates) = known.as_ref().filter(|own| own.are_for(product)) {
            return Ok(templates.clone());
        }
        support::check(&self.launcher.description, product.task, self.is_optimal)?;
        Ok(known.insert(Arc::new(Templates::new(product))).clone())
    }

    fn moves_monitors(&self) -> bool {
        !self.launcher.description.lacks(Feature::ConditionalEffects)
    }

    fn edge(&self, subproblem: &Subproblem<'_>, leg: Leg, templates: &Templates) -> Result<Answer> {
        let Subproblem { product, start, control, .. } = *subproblem;
        // Most plans leave a factor alive by themselves, and confining it loses many.
        for confines in [false, true] {
            let monitoring = Monitoring { moves: self.moves_monitors(), confines };
            let encoding = Encoding::edge(product, leg, start, monitoring, control)?;
            if let Some(answer) = self.ask(&self.launcher, subproblem, &encoding, templates)? {
                return Ok(answer);
            }
            control.mark("confined factor");
        }
        Ok(Answer::Unknown)
    }

    fn whole(&self, subproblem: &Subproblem<'_>, templates: &Templates) -> Result<Answer> {
        let Subproblem { product, start, control, parking, .. } = *subproblem;
        let is_lazy = product.factors.iter().any(|factor| factor.explicit().is_none());
        let encoding = match parking.take() {
            Some(encoding) => encoding,
            None if is_lazy && product.is_fresh(start) => {
                let start = &start[..product.task.words()];
                Encoding::compiled(product.task, &product.goal, start, control)?
            }
            None => Encoding::whole(product, start, control)?,
        };
        if self.is_optimal {
            encoding.check_complete()?;
        }
        if encoding.adds_conditions(product.task) && !self.moves_monitors() {
            let text = "cannot search the whole task, as this goal needs conditional effects";
            self.notices.give(Notice::GaveUp, || format!("the planner `{}` {text}", self.name()));
            return Ok(Answer::Unknown);
        }
        let answer = match self.ask(&self.launcher, subproblem, &encoding, templates)? {
            Some(Answer::Unsolvable) => self.confirm(subproblem, &encoding, templates)?,
            answer => answer.unwrap_or(Answer::Unknown),
        };
        parking.park(encoding);
        Ok(answer)
    }

    /// Fast Downward's translator is known to lose plans, so no proof rests on it.
    fn confirm(
        &self,
        subproblem: &Subproblem<'_>,
        encoding: &Encoding,
        templates: &Templates,
    ) -> Result<Answer> {
        let description = &self.launcher.description;
        let is_downward = description.package().is_some_and(|own| own.name == FAST_DOWNWARD.name);
        if !is_downward || description.input == Input::Sas {
            return Ok(Answer::Unsolvable);
        }
        subproblem.control.narrate(|| "  confirming that without the translator".into());
        let second = Launcher::new(Description::second_opinion()?, &self.setup)?;
        Ok(match self.ask(&second, subproblem, encoding, templates)? {
            Some(Answer::Plan(plan)) => {
                subproblem.control.mark("translator refuted");
                if self.is_optimal { Answer::Unknown } else { Answer::Plan(plan) }
            }
            answer => answer.unwrap_or(Answer::Unknown),
        })
    }

    /// An A* generates no path that costs more than its plan and one step, so a plan that is cheap
    /// enough shows that no cost has overflowed.
    fn cheapest(&self, subproblem: &Subproblem<'_>, templates: &Templates) -> Result<Answer> {
        let Subproblem { product, start, control, .. } = *subproblem;
        let limit = control.tuned("external path cost", MAX_PATH_COST, 4);
        let fits = |plan: &[_]| product.cost(start, plan) + templates.dearest_step <= limit;
        let is_numeric = product.task.is_numeric();
        if !self.is_replaced.load(Relaxed)
            && (is_numeric || templates.dearest_step <= MAX_ACTION_COST)
        {
            match self.whole(subproblem, templates)? {
                Answer::Plan(plan) if !is_numeric && !fits(&plan) => {}
                answer => return Ok(answer),
            }
        }
        self.is_replaced.store(true, Relaxed);
        control.mark("costs too large");
        self.notices.give(Notice::Replaced, || {
            format!("the costs are too large for `{}`, so the embedded A* searches", self.name())
        });
        AStar.solve(subproblem)
    }

    /// `None` if the planner's plan is one of a lax encoding only.
    fn ask(
        &self,
        launcher: &Launcher,
        subproblem: &Subproblem<'_>,
        encoding: &Encoding,
        templates: &Templates,
    ) -> Result<Option<Answer>> {
        let Subproblem { product, attempt, control, .. } = *subproblem;
        let (description, workspace) = (&launcher.description, self.workspaces.create()?);
        let is_plain = templates.write(description, subproblem, encoding, &workspace)?;
        // A heuristic adds up at most one step for each fact, in 32 signed bits.
        let longest = templates.dearest_step.saturating_mul(product.task.facts.len() as u64);
        let is_informed = description.input == Input::Sas && longest <= MAX_PATH_COST;
        let heuristic = if is_informed { launcher.heuristic(is_plain) } else { "blind()" };
        if workspace.is_kept() {
            control.narrate(|| format!("  its files are in {}", workspace.path.display()));
        }
        let limit = (attempt < UNLIMITED_ATTEMPT).then(|| self.time.saturating_mul(1 << attempt));
        let (started, mut share) = (Instant::now(), memory::Share::of(&self.memory));
        control.check()?;
        self.calls.fetch_add(1, Relaxed);
        let finished = launcher.run(&workspace, heuristic, |group| {
            control.check()?;
            share.check(group, control)?;
            let elapsed = started.elapsed();
            let has_enough =
                elapsed >= self.time && plan_file::has_one(&workspace.path, description);
            Ok(!has_enough && limit.is_none_or(|limit| elapsed < limit))
        })?;
        let pattern = launcher.step_pattern.as_ref();
        let reader = Reader { description, pattern, names: &templates.names, subproblem };
        let (is_optimal, is_lax) = (self.is_optimal, encoding.is_lax);
        let call = Call { reader, workspace, finished, is_optimal, is_lax };
        Ok(match call.judge(&self.notices)? {
            Some(Answer::Unsolvable) if encoding.is_partial => Some(Answer::Unknown),
            answer => answer,
        })
    }
}
