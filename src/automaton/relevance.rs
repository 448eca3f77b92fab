//! Which actions can matter to a goal.

use super::factor::Factor;
use crate::base::bits::Word;
use crate::base::lists::Lists;
use crate::task::numeric::VariableId;
use crate::task::{Action, ActionId, Expr, FactId, GroundTask, Literal};

/// Marks the actions that change what an automaton reads, or that help another such action.
/// Leaving the others out of a plan only removes repeated letters from its trace.
pub fn relevant_actions<'a>(
    task: &GroundTask,
    factors: impl Iterator<Item = &'a Factor> + Clone,
) -> Vec<bool> {
    let counts_steps = |factor: &Factor| {
        factor.explicit().is_none_or(|states| states.iter().any(|state| state.restless))
    };
    if factors.clone().any(counts_steps) {
        return vec![true; task.actions.len()];
    }
    let mut closure = Closure::new(task, None);
    factors.flat_map(|factor| &factor.facts).for_each(|&fact| closure.read(fact));
    closure.run();
    closure.relevant
}

/// A guess at the actions that a plan needs: those that lead to what is false in `start`, and
/// those that restore what holds there without needing anything else.
pub fn promising_actions(task: &GroundTask, factors: &[Factor], start: &[Word]) -> Vec<ActionId> {
    let mut closure = Closure::new(task, Some(start));
    factors.iter().flat_map(|factor| &factor.facts).for_each(|&fact| closure.read(fact));
    closure.run();
    let Closure { wanted, relevant, .. } = closure;
    let ids = ActionId::all(task.actions.len());
    let mut achieved = vec![false; wanted.len()];
    for id in ids.clone().filter(|&id| relevant[id]) {
        task.actions[id].possible_effects().for_each(|effect| achieved[effect.index()] = true);
    }
    let is_available = |own: &Literal| {
        achieved[own.index()] || own.holds(start) || task.facts.is_derived(own.fact())
    };
    let restores = |action: &Action| {
        action.required.iter().all(is_available)
            && action.possible_effects().any(|own| wanted[own.index()])
    };
    ids.filter(|&id| relevant[id] || restores(&task.actions[id])).collect()
}

struct Closure<'a> {
    task: &'a GroundTask,
    /// What holds in this state needs no achiever.
    given: Option<&'a [Word]>,
    /// By literal, by derived fact, and by variable.
    achievers: Lists<ActionId>,
    rules: Lists<usize>,
    writers: Lists<ActionId>,
    pending: Vec<Literal>,
    pending_variables: Vec<VariableId>,
    wanted: Vec<bool>,
    relevant: Vec<bool>,
}

impl<'a> Closure<'a> {
    fn new(task: &'a GroundTask, given: Option<&'a [Word]>) -> Self {
        let actions = ActionId::all(task.actions.len()).map(|id| (id, &task.actions[id]));
        let effects = actions.clone().flat_map(|(id, action)| {
            action.possible_effects().map(move |effect| (effect.index(), id))
        });
        let writes = actions.flat_map(|(id, action)| {
            action.assignments().iter().map(move |own| (own.variable.index(), id))
        });
        let rules =
            task.axioms.rules.iter().enumerate().map(|(number, rule)| (rule.head.index(), number));
        Self {
            task,
            given,
            achievers: Lists::group(2 * task.facts.len(), effects),
            rules: Lists::group(task.facts.len(), rules),
            writers: if task.is_numeric() {
                Lists::group(task.facts.numbers.variable_count(), writes)
            } else {
                Lists::default()
            },
            pending: Vec::new(),
            pending_variables: Vec::new(),
            wanted: vec![false; 2 * task.facts.len()],
            relevant: vec![false; task.actions.len()],
        }
    }

    fn want(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.wanted[literal.index()], true)
            && !self.given.is_some_and(|state| literal.holds(state))
        {
            self.pending.push(literal);
        }
    }

    /// Any change of the fact matters.
    fn read(&mut self, fact: FactId) {
        [true, false].into_iter().for_each(|positive| self.want(Literal::new(fact, positive)));
    }

    fn run(&mut self) {
        let (task, achievers, writers) =
            (self.task, std::mem::take(&mut self.achievers), std::mem::take(&mut self.writers));
        let (rules, mut is_read) = (std::mem::take(&mut self.rules), vec![false; writers.len()]);
        loop {
            if let Some(literal) = self.pending.pop() {
                let bodies = rules
                    .get(literal.fact().index())
                    .iter()
                    .map(|&rule| &task.axioms.rules[rule].body);
                bodies.flat_map(Expr::literals).for_each(|used| self.read(used.fact()));
                if let Some(test) = task.facts.numbers.test(literal.fact()) {
                    self.pending_variables.extend(test.difference.variables());
                }
                achievers.get(literal.index()).iter().for_each(|&id| self.admit(id));
            } else if let Some(variable) = self.pending_variables.pop() {
                if !std::mem::replace(&mut is_read[variable], true) {
                    writers.get(variable.index()).iter().for_each(|&id| self.admit(id));
                }
            } else {
                return;
            }
        }
    }

    /// All outcomes come together, as a policy must know what each does.
    fn admit(&mut self, id: ActionId) {
        if self.relevant[id] {
            return;
        }
        for outcome in self.task.outcomes(id) {
            self.relevant[outcome] = true;
            let action = &self.task.actions[outcome];
            action
                .required
                .iter()
                .copied()
                .chain(action.rest.literals())
                .for_each(|own| self.want(own));
            let assigned = action.assignments().iter().map(|own| (&own.condition, &own.amount));
            let numeric =
                assigned.chain(action.surcharges().iter().map(|own| (&own.condition, &own.amount)));
            self.pending_variables.extend(numeric.clone().flat_map(|own| own.1.variables()));
            let conditions =
                action.conditional.iter().map(|own| &own.condition).chain(numeric.map(|own| own.0));
            conditions.flat_map(Expr::literals).for_each(|own| self.read(own.fact()));
        }
    }
}
