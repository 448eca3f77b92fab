//! What is added to a task so that a planner needs to know nothing of automata.

use crate::task::{Expr, FactId, GroundTask, Literal};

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
    pub(super) first_extra: usize,
    pub(super) extras: Vec<Extra>,
    pub(super) every_action: Addition,
    /// An action that the task does not have.
    pub(super) check: Option<Addition>,
    pub(super) goal: Expr,
    /// Whether it lacks plans, since only a part of some automaton is in it.
    pub is_partial: bool,
    /// Whether it has too many plans, since some automaton is left out.
    pub is_lax: bool,
}

impl Encoding {
    pub(super) fn new(task: &GroundTask) -> Self {
        Self { first_extra: task.facts.len(), ..Self::default() }
    }

    pub(super) fn declare(
        &mut self,
        predicate: &'static str,
        arguments: Vec<String>,
        initially: bool,
    ) -> Literal {
        self.extras.push(Extra { predicate, arguments, initially });
        Literal::new(FactId::new(self.first_extra + self.extras.len() - 1), true)
    }

    /// Planners want a goal that has an atom.
    pub(super) fn with_goal(mut self, goal: Expr) -> Self {
        self.goal = match goal {
            Expr::True => self.declare("always_true", Vec::new(), true).into(),
            Expr::False => self.declare("never_true", Vec::new(), false).into(),
            goal => goal,
        };
        self
    }

    pub fn has_conditional_effects(&self) -> bool {
        let additions = self.check.iter().chain([&self.every_action]);
        additions.flat_map(|own| &own.effects).any(|effect| effect.0 != Expr::True)
    }

    /// Moves what would be a disjunction into the conditions of effects, which is the only place
    /// where PRP and PR2 take one. If the goal had one, a last action must then be taken.
    pub fn with_plain_conditions(mut self) -> Self {
        let is_plain = |expr: &Expr| expr.conjuncts().iter().all(|part| part.literal().is_some());
        if !is_plain(&self.every_action.precondition) {
            let failed = self.declare("goal_violated", Vec::new(), false);
            let lives = std::mem::replace(&mut self.every_action.precondition, (!failed).into());
            let violations = lives.conjuncts().iter().map(|part| (part.negated(), failed));
            self.every_action.effects.extend(violations);
            self.goal = Expr::and([self.goal, (!failed).into()]);
        }
        if is_plain(&self.goal) {
            return self;
        }
        let finished = self.declare("finished", Vec::new(), false);
        let (mut effects, mut goal) = (vec![(Expr::True, finished)], Vec::new());
        for part in self.goal.clone().conjuncts() {
            let literal = part.literal().unwrap_or_else(|| {
                let met = self.declare("accepted", vec![format!("part{}", effects.len())], false);
                effects.push((part.clone(), met));
                met
            });
            goal.push(literal.into());
        }
        let running = Expr::from(!finished);
        self.every_action.precondition =
            Expr::and([self.every_action.precondition, running.clone()]);
        self.check = Some(Addition { precondition: running, effects });
        self.with_goal(Expr::and(goal))
    }
}
