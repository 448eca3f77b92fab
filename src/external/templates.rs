//! The text that the subproblems of one product share.

use std::sync::{Arc, OnceLock};

use super::command::{DOMAIN, PROBLEM, SAS};
use super::description::{Description, Feature, Input};
use super::encode::{Encoding, Style, names::Names, pddl, sas};
use super::support::{MAX_ACTION_COST, dearest_step};
use super::workspace::Workspace;
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::error::Result;
use crate::pddl::{Cost, Model};
use crate::search::Subproblem;
use crate::task::{ActionId, Extras, FactId};

pub struct Templates {
    /// What decides the task, and then what decides the part of it that is written.
    task: (Arc<Model>, Extras),
    part: Part,
    pub names: Names,
    pub dearest_step: Cost,
    pddl: OnceLock<pddl::Template>,
    sas: OnceLock<sas::Template>,
}

#[derive(PartialEq)]
struct Part {
    start: Vec<Word>,
    read: Vec<FactId>,
    relevant: Vec<bool>,
}

impl Part {
    fn of(product: &Product<'_>) -> Self {
        let actions = ActionId::all(product.task.actions.len());
        Self {
            start: product.start.clone(),
            read: product.factors.iter().flat_map(|factor| &factor.facts).copied().collect(),
            relevant: actions.map(|action| product.is_relevant(action)).collect(),
        }
    }
}

/// Jobs may each make one at first; waiting for another's could outlast a cancellation.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => make().map(|fresh| cell.get_or_init(|| fresh)),
    }
}

impl Templates {
    pub fn new(product: &Product<'_>) -> Self {
        let task = product.task;
        Self {
            task: (task.model.clone(), task.extras.clone()),
            part: Part::of(product),
            names: Names::portable(&task.model),
            dearest_step: dearest_step(task),
            pddl: OnceLock::new(),
            sas: OnceLock::new(),
        }
    }

    pub fn are_for(&self, product: &Product<'_>) -> bool {
        let ((model, extras), task) = (&self.task, product.task);
        Arc::ptr_eq(model, &task.model)
            && extras.covers(&task.extras)
            && task.extras.covers(extras)
            && self.part == Part::of(product)
    }

    /// Writes the planner's input. Returns whether that is a SAS task which LM-cut takes.
    /// All descriptions with one kind of input must want the same of it.
    pub fn write(
        &self,
        description: &Description,
        subproblem: &Subproblem<'_>,
        encoding: &Encoding,
        workspace: &Workspace,
    ) -> Result<bool> {
        let Subproblem { product, start, control, .. } = *subproblem;
        let (task, names) = (product.task, &self.names);
        let has_metric = task.model.metric.is_some()
            && !description.ignores_costs
            && (task.is_numeric() || self.dearest_step <= MAX_ACTION_COST);
        if description.input == Input::Sas {
            let template =
                once(&self.sas, || sas::Template::new(product, names, has_metric, control))?;
            let file = template.write(task, names, encoding, start, control)?;
            return workspace.write(SAS, &file.text).map(|()| file.is_plain);
        }
        let derives =
            description.derived_predicates && !description.lacks(Feature::DerivedPredicates);
        let style = Style {
            derives,
            adds_conditions: !description.lacks(Feature::ConditionalEffects),
            has_metric,
            keeps_numbers: task.is_numeric(),
            is_exact: false,
        };
        let make = || pddl::Template::new(task, product.mutexes(), names, style, control);
        let files = once(&self.pddl, make)?.write(task, names, encoding, start, control);
        workspace.write(DOMAIN, &files.domain)?;
        workspace.write(PROBLEM, &files.problem).map(|()| false)
    }
}
