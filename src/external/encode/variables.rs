//! Facts as the values of finite-domain variables.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::automaton::Product;
use crate::task::{Action, FactId, Literal};

/// A variable and one of its values.
pub type Pair = (usize, usize);

pub struct Variables {
    /// The facts of each variable. Value zero is "none of them", and these follow in order.
    pub facts: Vec<Vec<FactId>>,
    /// `None` for a fact that nothing reads.
    places: Vec<Option<Pair>>,
}

impl Variables {
    /// Covers the facts with mutex groups, largest first. A fact has a variable to itself if, as
    /// one value of many, it would take several operators or effects to say what `actions` do.
    pub fn new(product: &Product<'_>, actions: &[&Action]) -> Self {
        let task = product.task;
        let (mut is_read, mut is_alone) =
            (vec![false; task.facts.len()], vec![false; task.facts.len()]);
        let mut read = |literal: Literal| {
            is_read[literal.fact()] = true;
            is_alone[literal.fact()] |= !literal.is_positive();
        };
        for action in actions {
            action.required.iter().copied().chain(action.rest.literals()).for_each(&mut read);
            let conditions = action.conditional.iter().flat_map(|own| own.condition.literals());
            let charges = action.surcharges().iter().flat_map(|own| own.condition.literals());
            // An operator may have to test that the condition of an add, or of a cost, is false.
            conditions.chain(charges).flat_map(|literal| [literal, !literal]).for_each(&mut read);
        }
        for rule in &task.axioms.rules {
            rule.body.literals().chain([Literal::new(rule.head, false)]).for_each(&mut read);
        }
        product.factors.iter().flat_map(|factor| &factor.facts).for_each(|&f| is_read[f] = true);
        for action in actions {
            let blind =
                action.effects.iter().filter(|l| !l.is_positive() && !action.needs(l.fact()));
            let conditional = action.conditional.iter().flat_map(|effect| &effect.effects);
            blind.chain(conditional).for_each(|literal| is_alone[literal.fact()] = true);
        }

        let mut this = Self { facts: Vec::new(), places: vec![None; task.facts.len()] };
        let groups = &product.mutexes().groups;
        let mut queue: BinaryHeap<_> =
            groups.iter().enumerate().map(|(id, group)| (group.len(), Reverse(id))).collect();
        while let Some((size @ 2.., Reverse(id))) = queue.pop() {
            let is_free =
                |&fact: &FactId| is_read[fact] && !is_alone[fact] && this.of(fact).is_none();
            let free: Vec<_> = groups.get(id).iter().copied().filter(is_free).collect();
            if free.len() == size { this.add(free) } else { queue.push((free.len(), Reverse(id))) }
        }
        for fact in FactId::all(task.facts.len()) {
            if is_read[fact] && this.of(fact).is_none() {
                this.add(vec![fact]);
            }
        }
        this
    }

    fn add(&mut self, facts: Vec<FactId>) {
        for (value, &fact) in (1..).zip(&facts) {
            self.places[fact] = Some((self.facts.len(), value));
        }
        self.facts.push(facts);
    }

    pub fn of(&self, fact: FactId) -> Option<Pair> {
        self.places.get(fact.index()).copied().flatten()
    }

    pub fn is_many_valued(&self, fact: FactId) -> bool {
        self.of(fact).is_some_and(|(variable, _)| self.facts[variable].len() > 1)
    }
}
