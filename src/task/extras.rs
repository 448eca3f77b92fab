//! What a goal needs of the grounding beyond atoms: its comparisons and its `did`s.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::base::{deep, limits, work};
use crate::logic::too_many_atoms;
use crate::pddl::{
    Atom, Binding, Effect, Formula, Leaf, Model, Node, ObjectId, Predicate, PredicateId,
    Proposition, Term, each_binding,
};

/// The ground comparisons and `did`s of some formulas, each once.
#[derive(Clone, Default)]
pub struct Extras {
    pub(super) propositions: Vec<Proposition>,
    known: FxHashSet<Proposition>,
}

/// The predicate that records an action by name, with its number of arguments if they are recorded.
pub(super) type Records = FxHashMap<(Arc<str>, Option<usize>), PredicateId>;

impl Extras {
    pub fn of<'a>(formulas: impl Iterator<Item = &'a Formula>, control: &Control) -> Result<Self> {
        let mut extras = Self::default();
        for formula in formulas {
            extras.collect(formula, &mut Binding::new(), control)?;
        }
        Ok(extras)
    }

    pub fn is_empty(&self) -> bool {
        self.propositions.is_empty()
    }

    pub fn covers(&self, other: &Self) -> bool {
        other.known.is_subset(&self.known)
    }

    fn collect(
        &mut self,
        formula: &Formula,
        binding: &mut Binding,
        control: &Control,
    ) -> Result<()> {
        if !formula.has_extras() {
            return Ok(());
        }
        control.charge(work::EXPRESSION)?;
        if let Some(proposition) =
            Leaf::of(formula.node(), binding, &mut Vec::new()).map(Leaf::to_proposition)
        {
            self.propositions.extend(self.known.insert(proposition.clone()).then_some(proposition));
            return if self.propositions.len() > limits::GOAL_ATOMS {
                Err(too_many_atoms())
            } else {
                Ok(())
            };
        }
        let variables = match formula.node() {
            Node::Forall(variables, _) | Node::Exists(variables, _) => &variables[..],
            _ => &[],
        };
        let visit = &mut |binding: &mut Binding| {
            let mut operands = formula.node().operands().iter();
            operands
                .try_for_each(|part| deep(|| self.collect(part, binding, control)))
                .map(|()| true)
        };
        each_binding(variables, binding, visit).map(drop)
    }

    /// The model with an ordinary atom for each `did`, which its action adds and all others delete.
    /// Relevance, heuristics and external planners then need no special case.
    pub(super) fn recorded_in(&self, mut model: Arc<Model>) -> (Arc<Model>, Records) {
        let (mut records, mut watched) = (Records::default(), Vec::new());
        for proposition in &self.propositions {
            let Proposition::Did(action, arguments) = proposition else { continue };
            let arity = arguments.as_ref().map(Vec::len);
            let predicate = *records
                .entry((action.clone(), arity))
                .or_insert_with(|| declare(Arc::make_mut(&mut model), action, arity));
            let terms = arguments.iter().flatten().copied().map(Term::Object).collect();
            watched.push((action, arguments.as_deref(), Atom { predicate, terms }));
        }
        if watched.is_empty() {
            return (model, records);
        }
        let deletes: Vec<_> = watched.iter().map(|(.., atom)| atom.clone()).collect();
        for schema in &mut Arc::make_mut(&mut model).schemas {
            schema.effects.push(when(&[], Vec::new(), deletes.clone()));
            for (action, arguments, atom) in &watched {
                if ***action == schema.name
                    && arguments.is_none_or(|own| own.len() == schema.parameters.len())
                {
                    schema.effects.push(when(
                        arguments.unwrap_or_default(),
                        vec![atom.clone()],
                        Vec::new(),
                    ));
                }
            }
        }
        (model, records)
    }
}

fn declare(model: &mut Model, action: &str, arity: Option<usize>) -> PredicateId {
    let mut name = format!("did-{}{action}", if arity.is_none() { "any-" } else { "" });
    while model.predicate(&name).is_some() || model.function(&name).is_some() {
        name.push('_');
    }
    let predicate = Predicate { arity: arity.unwrap_or(0), fluent: true, ..Predicate::default() };
    PredicateId::new(model.predicates.declare(&name, predicate))
}

/// An effect of the instance whose parameters begin with `arguments`.
fn when(arguments: &[ObjectId], adds: Vec<Atom>, deletes: Vec<Atom>) -> Effect {
    let formula = |node| Formula::new(node, Span::default());
    let is_this =
        |(slot, &object)| formula(Node::Equal(Term::Variable(slot), Term::Object(object)));
    let condition = formula(Node::And(arguments.iter().enumerate().map(is_this).collect()));
    Effect { variables: Vec::new(), condition, adds, deletes }
}
