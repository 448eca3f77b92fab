//! Vidal's lookahead: carry out as much of the relaxed plan as really works. Where that plan is
//! nearly right, one evaluation pays for many steps.

use crate::base::bits::Word;
use crate::base::error::Result;
use crate::base::work;
use crate::search::relaxed::exploration::{Exploration, RelaxedStep};
use crate::search::subproblem::{Subproblem, Transition};
use crate::task::ActionId;

/// One lookahead repeats an action at most this often, so that it ends soon.
const MAX_JUMP: u32 = 10_000;

#[derive(Default)]
pub struct Lookahead {
    pub path: Vec<ActionId>,
    pub state: Vec<Word>,
    next: Vec<Word>,
    pending: Vec<RelaxedStep>,
    is_goal: bool,
}

impl Lookahead {
    /// Follows the relaxed plan that `exploration` has just found for `start`, and stops early
    /// at a goal. Tells what kind of state it ended in.
    pub fn run(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        start: &[Word],
    ) -> Result<Transition> {
        let mut pending = std::mem::take(&mut self.pending);
        pending.clear();
        pending.extend(exploration.relaxed_plan());
        self.begin(start);
        loop {
            let before = pending.len();
            subproblem.control.charge(work::TEST * before)?;
            let task = subproblem.product.task;
            let is_logical = |step: &&RelaxedStep| {
                task.is_numeric() && task.actions[step.action].assignments().is_empty()
            };
            let on_the_way: Vec<_> = pending.iter().filter(is_logical).copied().collect();
            pending.retain(|step| !self.repeat(subproblem, step, &on_the_way));
            if pending.len() == before && !self.repair(subproblem, &mut pending)? {
                break;
            }
        }
        self.pending = pending;
        self.end(subproblem)
    }

    /// Follows the relaxed plan one subgoal after the other, up to the first step that fails. This
    /// gets less far than [`run`](Self::run), and makes no detours.
    pub fn run_in_order(
        &mut self,
        subproblem: &Subproblem<'_>,
        steps: &[RelaxedStep],
        start: &[Word],
    ) -> Result<Transition> {
        self.begin(start);
        _ = steps.iter().all(|step| self.repeat(subproblem, step, &[]));
        self.end(subproblem)
    }

    fn begin(&mut self, start: &[Word]) {
        self.path.clear();
        start.clone_into(&mut self.state);
        self.is_goal = false;
    }

    fn end(&self, subproblem: &Subproblem<'_>) -> Result<Transition> {
        subproblem.control.charge(self.path.len() * subproblem.product.step_work())?;
        Ok(if self.is_goal { Transition::Goal } else { Transition::Inside })
    }

    /// Takes a step until it has served its purpose, and on the way those of `others` that apply,
    /// as their chance may pass. False if it does not apply at all.
    fn repeat(
        &mut self,
        subproblem: &Subproblem<'_>,
        step: &RelaxedStep,
        others: &[RelaxedStep],
    ) -> bool {
        let is_served = |step: &RelaxedStep, state: &[Word]| {
            subproblem.relaxation.literal(step.purpose).is_some_and(|own| own.holds(state))
        };
        if others.contains(step) && is_served(step, &self.state) {
            return true;
        }
        let applies = self.take(subproblem, step.action);
        for _ in 1..step.repeats.min(MAX_JUMP) {
            if !applies || is_served(step, &self.state) {
                break;
            }
            for other in others {
                if !is_served(other, &self.state) {
                    self.take(subproblem, other.action);
                }
            }
            if !self.take(subproblem, step.action) {
                break;
            }
        }
        applies
    }

    fn take(&mut self, subproblem: &Subproblem<'_>, action: ActionId) -> bool {
        if self.is_goal || !subproblem.product.task.actions[action].is_applicable(&self.state) {
            return false;
        }
        match subproblem.step(&self.state, action, &mut self.next) {
            Transition::Fatal | Transition::Unintended => return false,
            transition => self.is_goal = transition == Transition::Goal,
        }
        std::mem::swap(&mut self.state, &mut self.next);
        self.path.push(action);
        true
    }

    /// Replaces one stuck action by an applicable one that achieves what it was chosen for.
    fn repair(
        &mut self,
        subproblem: &Subproblem<'_>,

        pending: &mut Vec<RelaxedStep>,
    ) -> Result<bool> {
        let (relaxation, graph) = (subproblem.relaxation, &subproblem.relaxation.graph);
        for at in 0..pending.len() {
            let achievers = graph.achievers.get(pending[at].purpose.index());
            subproblem.control.charge(work::COMPARISON * achievers.len())?;
            let mut substitutes =
                achievers.iter().filter_map(|&operator| graph.roles[operator].action());
            if !relaxation
                .literal(pending[at].purpose)
                .is_some_and(|literal| literal.holds(&self.state))
                && substitutes.any(|action| self.take(subproblem, action))
            {
                pending.remove(at);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
