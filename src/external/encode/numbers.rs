//! Numbers as PDDL 2.1 or, where none can change, as tables that a classical planner reads.

use std::collections::BTreeMap;

use super::names::Names;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::base::work;
use crate::pddl::{
    Comparison, Cost, Fluent, Number, ObjectId, Quantity, SchemaId, Term, Values, number,
};
use crate::task::GroundTask;

/// A value of `:init`, where there is no division. Only one that has no decimal form is rounded.
pub fn literal(value: &Number, is_exact: bool) -> String {
    let text = number::show(value);
    if is_exact || !text.contains('/') { text } else { number::to_float(value).to_string() }
}

pub fn fluent(Fluent { function, terms }: &Fluent, names: &Names) -> String {
    names.lifted(&names.functions[*function], terms)
}

/// Every operation has two operands, as most planners want.
pub fn quantity(whole: &Quantity, names: &Names) -> String {
    match whole {
        Quantity::Constant(value) => number::to_pddl(value),
        Quantity::Fluent(own) => fluent(own, names),
        Quantity::Operation(operation, operands) => {
            let operands = operands.iter().map(|own| quantity(own, names));
            let join = |left, right| format!("({} {left} {right})", operation.symbol());
            operands.reduce(join).unwrap_or_default()
        }
        Quantity::TotalTime => "(total-time)".into(),
        // No task is written with its preferences.
        Quantity::Violations(_) => "0".into(),
    }
}

pub fn comparison(Comparison { comparator, left, right }: &Comparison, names: &Names) -> String {
    format!("({} {} {})", comparator.symbol(), quantity(left, names), quantity(right, names))
}

/// What depends on some variables, for each binding of them that has an entry.
pub struct Table<T> {
    pub slots: Vec<usize>,
    pub rows: BTreeMap<Vec<ObjectId>, T>,
}

impl<T> Table<T> {
    pub fn terms(&self) -> Vec<Term> {
        self.slots.iter().copied().map(Term::Variable).collect()
    }
}

/// The bindings under which a comparison of fixed values holds.
pub fn solutions(comparison: &Comparison, values: &Values, control: &Control) -> Result<Table<()>> {
    let fluents: Vec<_> = comparison.fluents().collect();
    let terms = fluents.iter().flat_map(|fluent| &fluent.terms);
    let slot = |term: &Term| if let Term::Variable(slot) = *term { Some(slot) } else { None };
    let mut slots: Vec<_> = terms.filter_map(slot).collect();
    slots.sort_unstable();
    slots.dedup();
    let (mut rows, unbound) =
        (BTreeMap::new(), vec![None; slots.last().map_or(0, |last| last + 1)]);
    // A comparison is false unless each of its fluents has a value.
    join(&fluents, values, &unbound, control, &mut |binding| {
        let binding: Vec<_> = binding.iter().map(|object| object.unwrap_or_default()).collect();
        if values.satisfy(comparison, &binding) {
            rows.insert(slots.iter().map(|&slot| binding[slot]).collect(), ());
        }
    })?;
    Ok(Table { slots, rows })
}

fn join(
    fluents: &[&Fluent],
    values: &Values,
    binding: &[Option<ObjectId>],
    control: &Control,
    found: &mut dyn FnMut(&[Option<ObjectId>]),
) -> Result<()> {
    control.charge(work::RECORD)?;
    let Some((first, rest)) = fluents.split_first() else {
        found(binding);
        return Ok(());
    };
    if first.terms.iter().all(|term| !matches!(*term, Term::Variable(at) if binding[at].is_none()))
    {
        return deep(|| join(rest, values, binding, control, found));
    }
    for (arguments, _) in values.of_function(first.function) {
        control.charge(work::ALLOCATION)?;
        let mut binding = binding.to_vec();
        let fits = first.terms.iter().zip(arguments).all(|(term, &object)| match *term {
            Term::Variable(slot) => *binding[slot].get_or_insert(object) == object,
            Term::Object(own) => own == object,
        });
        if fits {
            deep(|| join(rest, values, &binding, control, found))?;
        }
    }
    Ok(())
}

/// The fixed cost of a schema's instances, by as few of its parameters as decide it.
pub fn costs(task: &GroundTask, schema: SchemaId) -> Table<Cost> {
    let instances: Vec<_> = task.actions.iter().filter(|own| own.schema == schema).collect();
    let by = |slots: Vec<usize>| {
        let mut rows = BTreeMap::new();
        let is_function = instances.iter().all(|action| {
            let key = slots.iter().map(|&slot| action.arguments[slot]).collect();
            *rows.entry(key).or_insert(action.cost) == action.cost
        });
        is_function.then_some(Table { slots, rows })
    };
    let mut slots: Vec<_> = (0..task.model.schemas[schema].parameters.len()).collect();
    by(Vec::new()).unwrap_or_else(|| {
        for spare in 0..slots.len() {
            let fewer = slots.iter().copied().filter(|&slot| slot != spare).collect();
            slots = by(fewer).map_or(slots, |table| table.slots);
        }
        by(slots).expect("an instance has one cost")
    })
}
