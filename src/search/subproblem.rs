//! What a planner is asked to do.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::abstraction::dead_ends::DeadEnds;
use super::relaxed::exploration::Exploration;
use super::relaxed::relaxation::{Relaxation, Target};
use crate::automaton::{Edge, FactorId, FactorState, Product, StateId};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::{ActionId, Expr};

/// The work of finding a state's applicable actions: for the state, and for each action.
const EXPANSION_WORK: usize = 100;
const ACTION_WORK: usize = 8;

/// One edge of one factor: a step of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leg {
    pub factor: FactorId,
    pub from: StateId,
    pub edge: u32,
}

/// The paper's four kinds of subproblem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// Every state either reaches the goal or keeps the constraint.
    Unconstrained,
    /// There is no self-edge, so the first step must reach the goal.
    SingleStep,
    /// The constraint holds at the start and must go on holding.
    Constrained,
    /// The constraint does not hold yet: the first step must reach it or the goal.
    EnterConstraint,
}

impl Case {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Unconstrained => "case 1: the edge itself forbids nothing",
            Self::SingleStep => "case 2: in one step",
            Self::Constrained => "case 3: the constraint holds",
            Self::EnterConstraint => "case 4: the constraint does not hold yet",
        }
    }
}

impl Leg {
    pub fn source<'p>(self, product: &'p Product<'_>) -> &'p FactorState {
        product.factors[self.factor].state(self.from)
    }

    pub fn edge<'p>(self, product: &'p Product<'_>) -> &'p Edge {
        &self.source(product).edges[self.edge as usize]
    }

    /// What the states between start and goal must satisfy.
    pub fn constraint(self, product: &Product<'_>) -> Expr {
        let source = self.source(product);
        let is_free = source.alive == Expr::True
            && source.edges.len() == 1
            && product.factors[self.factor].explicit().is_some();
        if is_free && source.stay != Expr::False { Expr::True } else { source.stay.clone() }
    }

    /// The constraint, and the conjuncts that are plain invariants.
    pub fn full_constraint(self, product: &Product<'_>) -> Expr {
        let invariants = product.factors.iter().filter_map(|factor| match factor.explicit()? {
            [only] => Some(only.stay.clone()),
            _ => None,
        });
        Expr::and(invariants.chain([self.constraint(product)]))
    }

    pub fn case(self, product: &Product<'_>, start: &[Word]) -> Case {
        match self.constraint(product) {
            Expr::True => Case::Unconstrained,
            Expr::False => Case::SingleStep,
            constraint if constraint.holds(start) => Case::Constrained,
            _ => Case::EnterConstraint,
        }
    }
}

/// Where an action leads, seen from a subproblem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transition {
    /// Some conjunct can no longer be satisfied.
    Fatal,
    /// The leg's factor took another edge.
    Unintended,
    Inside,
    Goal,
}

/// A place for a planner to keep its search between two attempts at one subproblem.
#[derive(Default)]
pub struct Parking(Mutex<Option<Box<dyn Any + Send>>>);

impl Parking {
    pub fn park<T: Any + Send>(&self, search: T) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(search));
    }

    pub fn take<T: Any>(&self) -> Option<T> {
        let parked = self.0.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        parked.downcast().ok().map(|search| *search)
    }

    pub fn is_occupied(&self) -> bool {
        self.0.lock().is_ok_and(|parked| parked.is_some())
    }
}

/// Who finds out whether the rest of the goal is within reach from the end of a subplan.
#[derive(Default)]
pub struct EndCheck {
    /// Whether the caller does, as it explores from there anyway.
    is_deferred: bool,
    was_skipped: AtomicBool,
}

impl EndCheck {
    pub fn new(is_deferred: bool) -> Self {
        Self { is_deferred, was_skipped: false.into() }
    }

    /// Whether a search has left it to the caller, and so might do better if it had to check.
    pub fn was_skipped(&self) -> bool {
        self.was_skipped.load(Relaxed)
    }
}

/// A reach-avoid problem: take at least one step and reach the goal, through states that keep the
/// constraint, without making any conjunct of the temporal goal impossible.
///
/// It is one edge of the automaton or, when traces have not found a plan, the whole task.
/// [`successors`](Self::successors) has already left out whatever is to be avoided, so any graph
/// search solves it.
#[derive(Clone, Copy)]
pub struct Subproblem<'a> {
    pub(crate) product: &'a Product<'a>,
    pub(crate) relaxation: &'a Relaxation,
    /// A product state. Every factor has read it already.
    pub(crate) start: &'a [Word],
    /// `None` for the whole task, whose goal is that every factor accepts.
    pub(crate) leg: Option<Leg>,
    pub(crate) attempt: u32,
    pub(crate) parking: &'a Parking,
    pub(crate) dead_ends: &'a DeadEnds,
    pub(crate) end_check: &'a EndCheck,
    pub(crate) control: &'a Control,
}

/// A state of a [`Subproblem`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SearchState {
    words: Vec<Word>,
    is_goal: bool,
}

impl SearchState {
    /// Whether a plan may end here. Never true of the start state.
    pub fn is_goal(&self) -> bool {
        self.is_goal
    }
}

impl Subproblem<'_> {
    /// The state to plan from.
    pub fn start(&self) -> SearchState {
        SearchState { words: self.start.to_vec(), is_goal: false }
    }

    /// The permitted actions in a state of this subproblem, and where each leads.
    /// Fails once the run is cancelled or past a limit; pass that error on.
    pub fn successors(&self, state: &SearchState) -> Result<Vec<(ActionId, SearchState)>> {
        let mut actions = Vec::new();
        self.expand(&state.words, &mut actions)?;
        self.control.charge(actions.len() * self.product.step_work())?;
        let successor = |action| {
            let mut words = Vec::new();
            let transition = self.step(&state.words, action, &mut words);
            let is_goal = transition == Transition::Goal;
            (is_goal || transition == Transition::Inside)
                .then_some((action, SearchState { words, is_goal }))
        };
        Ok(actions.into_iter().filter_map(successor).collect())
    }

    /// The atoms that hold in a state and can change, such as `(on a b)`.
    pub fn atoms(&self, state: &SearchState) -> Vec<String> {
        let task = self.product.task;
        let facts = crate::base::bits::ones(&state.words[..task.fact_words()]);
        facts.map(|fact| task.facts.name(crate::task::FactId::new(fact))).collect()
    }

    /// The goal in PDDL syntax, or `None` if this is the whole task.
    pub fn goal(&self) -> Option<String> {
        self.leg.map(|leg| self.product.task.facts.show(&leg.edge(self.product).goal))
    }

    /// The constraint in PDDL syntax, or `None` if this is the whole task.
    pub fn constraint(&self) -> Option<String> {
        self.leg.map(|leg| self.product.task.facts.show(&leg.full_constraint(self.product)))
    }

    /// An action as it is written in a plan.
    pub fn action_name(&self, action: ActionId) -> String {
        self.product.task.action_name(action)
    }

    /// An action's cost; one, if the problem has no metric.
    pub fn action_cost(&self, action: ActionId) -> u64 {
        self.product.task.actions[action].cost
    }

    /// How often this subproblem has been suspended. Each time deserves about twice the effort.
    pub fn attempt(&self) -> u32 {
        self.attempt
    }

    /// The work that a search may do without getting closer before it is suspended.
    pub(crate) fn patience(&self) -> u64 {
        self.relaxation.patience(self.attempt)
    }

    /// Replaces `actions` with those worth trying in `state`: none in a known dead end.
    pub(crate) fn expand(&self, state: &[Word], actions: &mut Vec<ActionId>) -> Result<()> {
        if self.dead_ends.contains(self.product, state, self.control)? {
            actions.clear();
            return Ok(());
        }
        self.product.applicable(state, actions);
        self.control.count_state();
        self.control.charge(EXPANSION_WORK + state.len() + ACTION_WORK * actions.len())
    }

    /// Writes the state after an applicable action into `next`.
    #[inline]
    pub(crate) fn step(
        &self,
        state: &[Word],
        action: ActionId,
        next: &mut Vec<Word>,
    ) -> Transition {
        let product = self.product;
        if !product.successor(state, action, next) {
            return Transition::Fatal;
        }
        match self.leg {
            Some(leg) if product.factor_state(next, leg.factor) == leg.from => Transition::Inside,
            _ if product.is_accepting(next) => Transition::Goal,
            Some(leg) if leg.edge(product).goal.holds(next) => Transition::Goal,
            Some(_) => Transition::Unintended,
            None => Transition::Inside,
        }
    }

    /// Follows `plan` up to its first goal state, and returns the steps taken and that state.
    /// `None` if it is not a plan for this subproblem.
    pub(crate) fn replay(&self, plan: &[ActionId]) -> Option<(usize, Vec<Word>)> {
        let (mut state, mut next) = (self.start.to_vec(), Vec::new());
        for (number, &action) in plan.iter().enumerate() {
            self.product
                .task
                .actions
                .get(action.index())
                .filter(|action| action.is_applicable(&state))?;
            match self.step(&state, action, &mut next) {
                Transition::Goal => return Some((number + 1, next)),
                Transition::Inside => std::mem::swap(&mut state, &mut next),
                Transition::Fatal | Transition::Unintended => return None,
            }
        }
        None
    }

    pub(crate) fn target(&self) -> Target {
        match self.leg {
            Some(leg) => self.relaxation.target(&leg.edge(self.product).goal),
            None => self.relaxation.acceptance.clone(),
        }
    }

    /// False if the rest of the temporal goal is shown to be out of reach from `state`.
    pub(crate) fn is_viable(
        &self,
        state: &[Word],
        exploration: &mut Exploration<'_>,
    ) -> Result<bool> {
        if self.product.is_goal(state) {
            Ok(true)
        } else if self.dead_ends.contains(self.product, state, self.control)? {
            Ok(false)
        } else if self.end_check.is_deferred {
            self.end_check.was_skipped.store(true, Relaxed);
            Ok(true)
        } else {
            exploration.reach(state, &self.relaxation.acceptance, self.control)
        }
    }
}
