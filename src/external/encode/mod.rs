//! A subproblem, or the whole task, as a classical task.
//!
//! An [`Encoding`] says what is added to the domain: facts, a precondition and effects for every
//! action, perhaps a checking action, and a goal. [`pddl`] and [`sas`] write it out.

mod flatten;
mod lifted;
mod monitor;
pub mod names;
pub mod pddl;
pub mod sas;
mod sas_blocks;
mod types;
mod variables;

use crate::automaton::{Budget, Product, StateId, shape::Shape};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::logic::Goal;
use crate::search::Leg;
use crate::task::{Expr, FactId, GroundTask, Literal};
use monitor::Monitor;

/// The size up to which a conjunct's whole DFA is built. It grows with the formula.
const MAX_STATES: usize = 4_096;
const MAX_EDGES: usize = 1_024;

/// The literal becomes true if the condition holds. Two that contradict each other never both fire.
pub type Effect = (Expr, Literal);

/// A fact that the task does not have.
pub struct Extra {
    pub predicate: &'static str,
    /// Objects that the task does not have either.
    pub arguments: Vec<String>,
    pub initially: bool,
}

/// A precondition and effects.
#[derive(Default)]
pub struct Addition {
    pub precondition: Expr,
    pub effects: Vec<Effect>,
}

#[derive(Default)]
pub struct Encoding {
    /// The extra facts are numbered from here on, after those of the task.
    first_extra: usize,
    extras: Vec<Extra>,
    every_action: Addition,
    /// The bookkeeping action that must stand between any two others.
    check: Option<Addition>,
    goal: Expr,
    /// Whether it lacks plans, since only a part of some automaton is in it.
    pub is_partial: bool,
}

/// What becomes of a factor that has no whole DFA.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LazyFactors {
    /// A plan may turn out to kill it.
    Ignored,
    /// It keeps to its listed edges.
    Confined,
}

impl Encoding {
    fn new(task: &GroundTask) -> Self {
        Self { first_extra: task.facts.len(), ..Self::default() }
    }

    fn declare(
        &mut self,
        predicate: &'static str,
        arguments: Vec<String>,
        initially: bool,
    ) -> Literal {
        self.extras.push(Extra { predicate, arguments, initially });
        Literal::new(FactId::new(self.first_extra + self.extras.len() - 1), true)
    }

    /// Planners want a goal that has an atom.
    fn with_goal(mut self, goal: Expr) -> Self {
        self.goal = match goal {
            Expr::True => self.declare("always_true", Vec::new(), true).into(),
            Expr::False => self.declare("never_true", Vec::new(), false).into(),
            goal => goal,
        };
        self
    }

    /// The paper's reach-avoid encoding: every action needs and deletes `constraint_satisfied`,
    /// and a checking action restores it. That action also moves the other factors.
    ///
    /// The predicate is true at the start, which has been read already, and false in the goal. So
    /// a plan has at least one step, and only the states in between must keep the constraint.
    pub fn edge(
        product: &Product<'_>,
        leg: Leg,
        start: &[Word],
        lazy: LazyFactors,
        control: &Control,
    ) -> Result<Self> {
        let mut this = Self::new(product.task);
        let (mut alive, mut effects) = (Vec::new(), Vec::new());
        for id in product.factor_ids().filter(|&id| id != leg.factor) {
            let factor = &product.factors[id];
            if factor.explicit().is_some() || lazy == LazyFactors::Confined {
                let monitor = Monitor::new(factor, product.factor_state(start, id), control)?;
                this.is_partial |= factor.explicit().is_none();
                alive.extend(monitor.attach(id, [|state| &state.alive], &mut this, &mut effects));
            }
        }
        let (alive, edge) = (Expr::and(alive), leg.edge(product));
        // A widened goal may cover an edge that has since been found to be fatal.
        let survives =
            if edge.goal == edge.guard { Expr::True } else { leg.source(product).alive.clone() };
        let goal = Expr::and([edge.goal.clone(), survives, alive.clone()]);
        let constraint = Expr::and([leg.constraint(product), alive]);
        if constraint == Expr::True && !goal.holds(start) {
            return Ok(this.with_goal(goal));
        }
        let satisfied = this.declare("constraint_satisfied", Vec::new(), true);
        this.every_action =
            Addition { precondition: satisfied.into(), effects: vec![(Expr::True, !satisfied)] };
        effects.push((Expr::True, satisfied));
        let precondition = Expr::and([constraint, (!satisfied).into()]);
        this.check = Some(Addition { precondition, effects });
        Ok(this.with_goal(Expr::and([goal, (!satisfied).into()])))
    }

    /// The whole task, without further actions. The monitors lag by one state: every action makes
    /// them read the state that it leaves, and the goal reads the last one.
    pub fn whole(product: &Product<'_>, control: &Control) -> Result<Self> {
        let mut this = Self::new(product.task);
        let (mut alive, mut accepts, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for id in product.factor_ids() {
            let factor = &product.factors[id];
            let first: StateId = product.factor_state(&product.start, id);
            let mut monitor = Monitor::new(factor, first, control)?;
            if factor.explicit().is_none() || factor.step(first, &product.start) != Some(first) {
                monitor.skip_first_letter();
            }
            this.is_partial |= factor.explicit().is_none();
            let [lives, accepted] = monitor.attach(
                id,
                [|state| &state.alive, |state| &state.accepts],
                &mut this,
                &mut effects,
            );
            alive.push(lives);
            accepts.push(accepted);
        }
        this.every_action = Addition { precondition: Expr::and(alive), effects };
        Ok(this.with_goal(Expr::and(accepts)))
    }

    /// As [`whole`](Self::whole), with far more spent on whole DFAs than a planning run spends.
    pub fn compiled(
        task: &GroundTask,
        goal: &Goal,
        start: &[Word],
        control: &Control,
    ) -> Result<Self> {
        let budget = |shape: &Shape| {
            let usual = Budget::for_planning(shape);
            Budget {
                states: usual.states + MAX_STATES,
                edges_per_state: MAX_EDGES,
                work: usual.work + 20_000_000,
            }
        };
        match Product::within(task, goal, start, budget, control)? {
            Ok(product) => Self::whole(&product, control),
            Err(_) => Ok(Self::new(task).with_goal(Expr::False)),
        }
    }

    /// Fails unless every plan of the task is a plan of the encoding.
    pub fn check_complete(&self) -> Result<()> {
        if !self.is_partial {
            return Ok(());
        }
        Err(Error::unsupported(format!(
            "the automaton of one conjunct of the goal is too large to compile: the limit is \
             about {MAX_STATES} states, with {MAX_EDGES} edges each"
        ))
        .help("the embedded planners build such an automaton on demand"))
    }
}
