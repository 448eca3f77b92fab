//! Strong policies: Liu and Smolka's local least fixpoint, with weak plans to choose what to try.
//!
//! A state gets a node once every outcome of some action has one, so no execution loops. An attempt
//! at an action waits for the first outcome that has none. When no attempt can go on and no action
//! is untried, the states that are left have no strong policy.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::nodes::{NodeId, position, successors};
use super::weak::{Search, Synthesis, Welcome};
use crate::automaton::PartialState;
use crate::base::bits::Word;
use crate::base::error::Result;
use crate::base::lists::Interner;
use crate::base::work;
use crate::task::{Action, ActionId};

/// Once a weak plan has led nowhere, plans get this many times the work of trying actions blindly.
/// Blind tries are far cheaper where all states must be seen.
const PLANNING_SHARE: u64 = 3;

const ANYWHERE: &Welcome<'_> = &|_| true;

/// The step of a weak plan that is tried in a state.
#[derive(Clone)]
struct Attempt {
    state: usize,
    plan: Rc<[ActionId]>,
    at: usize,
}

enum Job {
    Try(Attempt),
    /// Find a weak plan from a state, near which these nodes are likely to be.
    Plan(usize, Vec<NodeId>),
}

#[derive(Default)]
struct Vertex {
    /// Whether it has a node, or is a dead end.
    is_closed: bool,
    waiting: Vec<Attempt>,
}

struct Fixpoint<'s, 'a, 't> {
    synthesis: &'s mut Synthesis<'a, 't>,
    states: Interner<Word>,
    vertices: Vec<Vertex>,
    jobs: Vec<Job>,
    /// Each state with the first outcome of each action that has been tried in it.
    tried: FxHashSet<(usize, ActionId)>,
    /// The states that may have untried actions.
    unfinished: VecDeque<usize>,
}

pub fn solve(
    synthesis: &mut Synthesis<'_, '_>,
    start: &[Word],
    lucky: &[ActionId],
) -> Result<Search<NodeId>> {
    forbid_idling(synthesis);
    synthesis.dead_ends.expect_the_worst(synthesis.core.product().task);
    let (states, vertices, jobs, tried, unfinished) = Default::default();
    let mut fixpoint = Fixpoint { synthesis, states, vertices, jobs, tried, unfinished };
    let (root, mut plan) = (fixpoint.vertex(start).0, lucky.to_vec());
    match fixpoint.synthesis.vet(start, &mut plan, ANYWHERE)? && !plan.is_empty() {
        true => fixpoint.begin(Attempt { state: root, plan: plan.into(), at: 0 }),
        false => fixpoint.jobs.push(Job::Plan(root, Vec::new())),
    }
    fixpoint.run(root)
}

/// An outcome that changes nothing can repeat for ever, unless an automaton counts steps.
fn forbid_idling(Synthesis { core, dead_ends, .. }: &mut Synthesis<'_, '_>) {
    let (task, mut factors) = (core.product().task, core.product().factors.iter());
    if factors.all(|own| own.explicit().is_some_and(|all| all.iter().all(|state| !state.restless)))
    {
        let idles =
            |own: &Action| own.possible_effects().next().is_none() && own.assignments().is_empty();
        for id in ActionId::all(task.actions.len()).filter(|&id| idles(&task.actions[id])) {
            dead_ends.forbid(core, id, PartialState::default());
        }
    }
}

impl Fixpoint<'_, '_, '_> {
    fn run(&mut self, root: usize) -> Result<Search<NodeId>> {
        let control = self.synthesis.control;
        let share = control.tuned("strong planning share", PLANNING_SHARE, 0);
        // The work that plans may still do is `credit - debt`, from the first blind try on.
        let (mut turn, mut credit, mut debt, mut postponed) = (0, 0, 0, Vec::new());
        while !self.vertices[root].is_closed {
            let (before, may_plan) = (control.work(), turn == 0 || debt < credit);
            match self.jobs.pop().or_else(|| postponed.pop_if(|_| may_plan)) {
                Some(Job::Plan(state, aims)) if may_plan => {
                    if !self.plan(state, &aims)? {
                        return Ok(Search::Unknown);
                    }
                    debt += if turn == 0 { 0 } else { control.work() - before };
                    continue;
                }
                Some(job @ Job::Plan(..)) => postponed.push(job),
                Some(Job::Try(attempt)) => self.attempt(attempt)?,
                None => {
                    // The wrong choice may be the latest, or an early one.
                    turn += 1;
                    let queue = &mut self.unfinished;
                    let next = if turn % 2 == 1 { queue.pop_back() } else { queue.pop_front() };
                    let Some(state) = next else { break };
                    self.try_another(state)?;
                }
            }
            credit += share * (control.work() - before);
        }
        let start = self.states.get(root).to_vec();
        Ok(self.node(&start).map_or(Search::Dead, Search::Found))
    }

    fn vertex(&mut self, state: &[Word]) -> (usize, bool) {
        let (number, is_new) = self.states.intern(state);
        if is_new {
            self.vertices.push(Vertex::default());
            self.unfinished.push_back(number);
        }
        (number, is_new)
    }

    fn node(&mut self, state: &[Word]) -> Option<NodeId> {
        self.synthesis.nodes.find(self.synthesis.core.product(), state, ANYWHERE)
    }

    fn close(&mut self, state: usize) {
        let Vertex { is_closed, waiting } = &mut self.vertices[state];
        *is_closed = true;
        self.jobs.extend(std::mem::take(waiting).into_iter().rev().map(Job::Try));
    }

    /// The state's words, unless it is closed or a node of another state serves it by now.
    fn open(&mut self, state: usize) -> Option<Vec<Word>> {
        let words = self.states.get(state).to_vec();
        if !self.vertices[state].is_closed && self.node(&words).is_some() {
            self.close(state);
        }
        (!self.vertices[state].is_closed).then_some(words)
    }

    /// Queues the attempt, unless its action has been tried in the state.
    fn begin(&mut self, attempt: Attempt) {
        let first = self.synthesis.core.product().task.outcomes(attempt.plan[attempt.at]).next();
        if first.is_some_and(|first| self.tried.insert((attempt.state, first))) {
            self.jobs.push(Job::Try(attempt));
        }
    }

    /// False if the search gives up.
    fn plan(&mut self, state: usize, aims: &[NodeId]) -> Result<bool> {
        let Some(words) = self.open(state) else { return Ok(true) };
        match self.synthesis.plan(&words, aims, ANYWHERE)? {
            Search::Found(plan) => self.begin(Attempt { state, plan: plan.into(), at: 0 }),
            Search::Dead => self.close(state),
            Search::Unknown => return Ok(false),
        }
        Ok(true)
    }

    fn try_another(&mut self, state: usize) -> Result<()> {
        let (Some(words), mut actions) = (self.open(state), Vec::new()) else { return Ok(()) };
        self.synthesis.core.product().applicable(&words, &mut actions);
        self.synthesis.control.charge(work::EXPANSION + work::ALLOCATION * actions.len())?;
        for action in actions {
            self.begin(Attempt { state, plan: [action].into(), at: 0 });
            if !self.jobs.is_empty() {
                self.synthesis.control.mark("strong policy needs another action");
                self.unfinished.push_back(state);
                break;
            }
        }
        Ok(())
    }

    fn attempt(&mut self, attempt: Attempt) -> Result<()> {
        let (state, hope) = (attempt.state, attempt.plan[attempt.at]);
        let Some(words) = self.open(state) else { return Ok(()) };
        if self.synthesis.rules_out(&words, hope)? {
            self.jobs.push(Job::Plan(state, Vec::new()));
            return Ok(());
        }
        let product = self.synthesis.core.product();
        let (hoped, after) = (position(product.task, hope), successors(product, &words, hope));
        let targets: Vec<_> = after.iter().map(|next| self.node(next)).collect();
        let Some(open) = (hoped..after.len()).chain(0..hoped).find(|&own| targets[own].is_none())
        else {
            let Synthesis { core, nodes, control, .. } = &mut *self.synthesis;
            nodes.add(core.product(), words, hope, targets, control)?;
            self.close(state);
            return Ok(());
        };
        let (next, is_new) = self.vertex(&after[open]);
        if is_new && open == hoped && attempt.at + 1 < attempt.plan.len() {
            self.begin(Attempt { state: next, plan: attempt.plan.clone(), at: attempt.at + 1 });
        } else if is_new {
            self.jobs.push(Job::Plan(next, Vec::from_iter(targets[hoped])));
        }
        self.vertices[next].waiting.push(attempt);
        Ok(())
    }
}
