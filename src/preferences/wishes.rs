//! The ground preferences of a run, and products in which some of them are hard.

use crate::automaton::{Monitor, Product, Spinner, Strand};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::logic::{Conjunct, Goal, Reading, too_many_atoms};
use crate::pddl::{
    Binding, Cost, Formula, Model, Node, ObjectId, Preference, Type, Variable, each_binding,
};
use crate::task::{Expr, GroundTask};

/// The work of making one instance, and of putting one wish into a product.
const INSTANCE_WORK: usize = 100;
const WISH_WORK: usize = 400;

/// Lets a monitor read the states of a history, up to the one that is planned from.
pub type History<'a> = &'a dyn Fn(&mut Monitor) -> Result<()>;

pub struct Wishes<'t> {
    task: &'t GroundTask,
    start: &'t [Word],
    /// The hard conjuncts, and then one for each wish.
    goal: Goal,
    hard: Vec<Strand>,
    /// Those that have a weight, and that the task does not settle by itself.
    pub all: Vec<(Strand, Cost)>,
    /// For each wish that speaks of the last state alone, its condition.
    conditions: Vec<Option<Expr>>,
}

impl<'t> Wishes<'t> {
    pub fn new(
        task: &'t GroundTask,
        goal: &Goal,
        start: &'t [Word],
        history: Option<History<'_>>,
        control: &Control,
    ) -> Result<Self> {
        let (instances, weights) = instances(task, control)?;
        let (hard, soft) = match history {
            None => {
                let mut spinner = Spinner::default();
                (spinner.split(task, goal, control)?, spinner.whole(task, &instances, control)?)
            }
            Some(replay) => {
                let resumed = |mut monitor: Monitor| {
                    replay(&mut monitor).and_then(|()| monitor.strands(task))
                };
                (
                    resumed(Monitor::new(goal, control)?)?,
                    resumed(Monitor::unsplit(&instances, control)?)?,
                )
            }
        };
        let mut wishes =
            Self { task, start, goal: goal.clone(), hard, all: Vec::new(), conditions: Vec::new() };
        for mut strand in soft {
            let instance = strand.origins[0];
            strand.origins = vec![wishes.goal.conjuncts.len()];
            wishes.goal.conjuncts.push(instances.conjuncts[instance].clone());
            wishes.conditions.push(strand.final_condition());
            wishes.all.push((strand, weights[instance]));
        }
        Ok(wishes)
    }

    /// The product in which every wish is soft. Its costs are the metric.
    pub fn soft_product(&self, control: &Control) -> Result<Product<'t>> {
        let product =
            Product::of(self.task, &self.goal, &self.hard, &self.all, self.start, control)?;
        product.map_err(|_| Error::internal("a goal that has a plan was refuted"))
    }

    /// The number of the wish that a soft factor with these origins stands for.
    pub fn number(&self, origins: &[usize]) -> usize {
        origins[0] + self.all.len() - self.goal.conjuncts.len()
    }

    /// The product in which the `chosen` wishes are hard, and the others do not count. `None` if
    /// they are lost from the start.
    pub fn hard_product(
        &self,
        chosen: impl Iterator<Item = usize>,
        spinner: &mut Spinner<'_>,
        control: &Control,
    ) -> Result<Option<Product<'t>>> {
        let hard = self.hard.iter().map(|strand| (strand, strand.final_condition()));
        let (mut strands, mut at_end, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        for (strand, condition) in
            hard.chain(chosen.map(|wish| (&self.all[wish].0, self.conditions[wish].clone())))
        {
            match condition {
                // They have to be achieved together.
                Some(condition) => {
                    at_end.push(condition);
                    origins.extend(&strand.origins);
                }
                None => strands.push(strand.clone()),
            }
        }
        control.charge(WISH_WORK * (strands.len() + at_end.len()))?;
        strands.push(spinner.at_end(Expr::and(at_end), origins, control)?);
        Ok(Product::of(self.task, &self.goal, &strands, &[], self.start, control)?.ok())
    }
}

/// Each instance of each preference that has a weight.
fn instances(task: &GroundTask, control: &Control) -> Result<(Goal, Vec<Cost>)> {
    let Model { goal_preferences, constraint_preferences, .. } = &*task.model;
    let of_goal = goal_preferences
        .iter()
        .map(|own| (own, if own.formula.has_future() { Reading::First } else { Reading::Last }));
    let (mut goal, mut weights) = (Goal::default(), Vec::new());
    let singletons: Vec<_> = ObjectId::all(task.model.objects.len())
        .map(|own| Type::new(String::new(), vec![own]))
        .collect();
    for (preference, reading) in
        of_goal.chain(constraint_preferences.iter().map(|own| (own, Reading::First)))
    {
        let (Preference { variables, formula, source, .. }, weight) =
            (preference, task.objective.penalty(&preference.name));
        if weight == 0 {
            continue;
        }
        each_binding(variables, &mut Binding::new(), &mut |binding| {
            // A quantifier over one object binds a variable without copying the formula.
            let fixed = variables.iter().map(|own| Variable {
                slot: own.slot,
                kind: singletons[binding[own.slot]].clone(),
            });
            let formula =
                Formula::new(Node::Forall(fixed.collect(), formula.clone()), formula.span);
            goal.conjuncts.push(Conjunct { formula, reading, source: source.clone() });
            weights.push(weight);
            if weights.len() > limits::GOAL_ATOMS {
                return Err(too_many_atoms().at(source, preference.formula.span));
            }
            control.charge(INSTANCE_WORK).map(|()| true)
        })?;
    }
    Ok((goal, weights))
}
