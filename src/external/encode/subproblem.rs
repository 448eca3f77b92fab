//! The encodings of one edge and of the whole task.

use super::encoding::{Addition, Encoding, records};
use super::monitor::Monitor;
use crate::automaton::{Budget, Product, shape::Shape};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::logic::Goal;
use crate::search::Leg;
use crate::task::{Expr, GroundTask, Literal};

/// The size up to which a conjunct's whole DFA is built. It grows with the formula.
const MAX_STATES: usize = 4_096;
const MAX_EDGES: usize = 1_024;
const MAX_WORK: usize = 20_000_000;

/// How the factors beside that of an edge are kept alive.
#[derive(Clone, Copy)]
pub struct Monitoring {
    /// Whether the planner takes the conditional effects that move a monitor.
    pub moves: bool,
    /// What becomes of a factor that cannot be followed exactly: it is confined to what can be
    /// written down, or else left out, and a plan may then turn out to kill it.
    pub confines: bool,
}

impl Encoding {
    /// The paper's reach-avoid encoding: every action needs and deletes `constraint_satisfied`,
    /// and a checking action restores it. That action also moves the other factors.
    ///
    /// The predicate is true at the start, which has been read already, and false in the goal. So
    /// a plan has at least one step, and only the states in between must keep the constraint.
    pub fn edge(
        product: &Product<'_>,
        leg: Leg,
        start: &[Word],
        monitoring: Monitoring,
        control: &Control,
    ) -> Result<Self> {
        let mut this = Self::new(product.task);
        let (mut alive, mut stays, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for id in product.factor_ids().filter(|&id| id != leg.factor) {
            let (factor, at) = (&product.factors[id], product.factor_state(start, id));
            let is_lazy = factor.explicit().is_none();
            if is_lazy && !monitoring.confines {
                this.is_lax = true;
                continue;
            }
            let monitor = Monitor::new(factor, at, control)?;
            this.is_partial |= is_lazy;
            if monitoring.moves || monitor.is_uniform(|state| &state.alive) {
                alive.extend(monitor.attach(id, [|state| &state.alive], &mut this, &mut effects));
            } else if monitoring.confines {
                this.is_partial = true;
                stays.push(factor.state(at).stay.clone());
                alive.push(monitor.first().alive.clone());
            } else {
                this.is_lax = true;
            }
        }
        let (alive, edge) = (Expr::and(alive), leg.edge(product));
        // A widened goal may cover an edge that has since been found to be fatal.
        let survives =
            if edge.goal == edge.guard { Expr::True } else { leg.source(product).alive.clone() };
        let goal = Expr::and([edge.goal.clone(), survives, alive.clone()]);
        let constraint = Expr::and([leg.constraint(product), alive, Expr::and(stays)]);
        // Without conditional effects, an action cannot tell its own record from those to delete.
        if !monitoring.moves {
            effects
                .extend(records(product.task).map(|fact| (Expr::True, Literal::new(fact, false))));
        }
        if constraint == Expr::True
            && !goal.holds(start)
            && (monitoring.moves || effects.is_empty())
        {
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
    pub fn whole(product: &Product<'_>, start: &[Word], control: &Control) -> Result<Self> {
        let mut this = Self::new(product.task);
        let (mut alive, mut accepts, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for id in product.factor_ids() {
            let (factor, first) = (&product.factors[id], product.factor_state(start, id));
            let mut monitor = Monitor::new(factor, first, control)?;
            if factor.explicit().is_none() || factor.step(first, start) != Some(first) {
                monitor.skip_first_letter();
            }
            this.is_partial |= factor.explicit().is_none();
            let [lives, dies, accepted] = monitor.attach(
                id,
                [|state| &state.alive, |state| &state.dies, |state| &state.accepts],
                &mut this,
                &mut effects,
            );
            alive.push(lives);
            this.violations.push(dies);
            accepts.push(accepted);
        }
        this.every_action = Addition { precondition: Expr::and(alive), effects };
        Ok(this.with_goal(Expr::and(accepts)))
    }

    /// As [`whole`](Self::whole), with far more spent on whole DFAs than a planning run spends.
    /// The automata begin anew: `start` is the first state of the trace.
    pub fn compiled(
        task: &GroundTask,
        goal: &Goal,
        start: &[Word],
        control: &Control,
    ) -> Result<Self> {
        let budget = |shape: &Shape| {
            let usual = Budget::for_planning(shape);
            Budget {
                states: control.tuned("compiled states", usual.states + MAX_STATES, 2),
                edges_per_state: MAX_EDGES,
                work: usual.work + MAX_WORK,
            }
        };
        match Product::within(task, goal, start, budget, control)? {
            Ok(product) => Self::whole(&product, &product.start, control),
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
             about {MAX_STATES} states, with {MAX_EDGES} edges each, and less after a history"
        ))
        .help("the embedded planners build such an automaton on demand"))
    }
}
