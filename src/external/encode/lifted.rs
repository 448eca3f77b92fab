//! The user's domain, written back as plain PDDL with room for additions.

use super::conditions::{Conditions, Declared, TRUE, conjunction, is_empty, signature};
use super::names::{Names, Namespace};
use super::types::{Hierarchy, Written};
use super::{numbers, pitfalls};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::{
    Arithmetic, Atom, Comparator, Comparison, Effect, Fluent, Formula, FunctionId, Quantity, Rule,
    SchemaId, Term, Update, Variable, number,
};
use crate::task::{GroundTask, Mutexes};

/// What the reader of a task takes, and wants.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether derived predicates may stand for parts of conditions. If not, they are spelt out.
    pub derives: bool,
    /// Whether effects may get conditions that the user's own do not have. If not, actions only
    /// add the records of a `did`, and the checking action deletes them.
    pub adds_conditions: bool,
    /// Whether the problem asks for a cheap plan, if the task has a metric.
    pub has_metric: bool,
    /// Whether functions and the metric stay as they are. If not, only whole action costs do.
    pub keeps_numbers: bool,
    /// Whether a value that has no decimal form is written as a fraction, and not rounded.
    pub is_exact: bool,
}

/// An action, with its precondition and its effect as lists of conjuncts.
pub struct ActionText {
    pub name: String,
    pub parameters: String,
    pub precondition: Vec<String>,
    pub effects: Vec<String>,
}

/// The parts of domain and problem that all subproblems share.
pub struct Lifted {
    pub declared: Declared,
    pub taken: Namespace,
    pub rules: Vec<String>,
    /// The axioms of the task that stand for rules which cannot be written lifted.
    pub ground_rules: Vec<usize>,
    pub actions: Vec<ActionText>,
    pub metric: Option<String>,
}

struct Writer<'a> {
    task: &'a GroundTask,
    mutexes: &'a Mutexes,
    style: Style,
    text: Conditions<'a>,
    /// An atom that always holds, once one is needed.
    veil: Option<String>,
}

impl Lifted {
    /// `mutexes` hold in every state that will be planned from.
    pub fn new(
        task: &GroundTask,
        mutexes: &Mutexes,
        names: &Names,
        style: Style,
        control: &Control,
    ) -> Result<Self> {
        let (model, mut taken) = (&*task.model, names.taken.clone());
        let (hierarchy, declared) = (Hierarchy::new(model, &mut taken), Declared::default());
        let keeps_numbers = style.keeps_numbers;
        let text = Conditions { model, names, taken, hierarchy, keeps_numbers, declared, control };
        let mut writer = Writer { task, mutexes, style, text, veil: None };
        writer.declarations();
        let metric = if keeps_numbers { writer.functions() } else { writer.total_cost() };

        let mut is_ground = vec![false; model.predicates.len()];
        for rule in &model.rules {
            is_ground[rule.head] |= pitfalls::recurses_under_forall(model, rule);
        }
        let rules = model.rules.iter().filter(|rule| !is_ground[rule.head]);
        let rules = rules.map(|rule| writer.rule(rule)).collect::<Result<_>>()?;
        let ground_rules = (0..task.axioms.rules.len())
            .filter(|&number| is_ground[task.facts.atom(task.axioms.rules[number].head).0])
            .collect();
        let firsts = SchemaId::all(model.schemas.len())
            .filter(|&id| model.schemas[id].outcomes.start == id.index());
        let actions = firsts.map(|id| writer.action(id)).collect::<Result<_>>()?;
        let Conditions { declared, taken, .. } = writer.text;
        Ok(Self { declared, taken, rules, ground_rules, actions, metric })
    }
}

impl Writer<'_> {
    fn declarations(&mut self) {
        let Conditions { model, names, hierarchy, declared, .. } = &mut self.text;
        declared.requirements.extend([":strips", ":typing"]);
        declared.types.push(format!("{} - object", hierarchy.root));
        for written in hierarchy.types.values() {
            match written {
                Written::Declared { name, parent } => {
                    declared.types.push(format!("{name} - {parent}"))
                }
                Written::Predicate { name, members } => {
                    declared.predicates.push(signature(name, 1));
                    let atom = |&object| format!("({})", names.call(name, &[object]));
                    declared.statics.extend(members.iter().map(atom));
                }
            }
        }
        let objects = names.objects.iter().zip(&hierarchy.of_object);
        declared.constants.extend(objects.map(|(name, kind)| format!("{name} - {kind}")));
        for (number, name) in names.predicates.iter().enumerate() {
            declared.predicates.push(signature(name, model.predicates[number].arity));
        }
        for atom in
            model.init.atoms.iter().filter(|atom| model.predicates[atom.predicate].is_static())
        {
            let name = &names.predicates[atom.predicate];
            declared.statics.push(format!("({})", names.call(name, &atom.arguments)));
        }
    }

    /// Declares the task's functions, and returns its metric.
    fn functions(&mut self) -> Option<String> {
        let Conditions { model, names, declared, .. } = &mut self.text;
        declared.requirements.insert(":fluents");
        for function in FunctionId::all(model.functions.len()) {
            let name = &names.functions[function];
            declared.functions.push(signature(name, model.functions[function].arity));
            for (arguments, value) in model.init.values.of_function(function) {
                let terms = arguments.iter().copied().map(Term::Object).collect();
                if self.task.facts.numbers.variable(&Fluent { function, terms }, &[]).is_none() {
                    let value = numbers::literal(value, self.style.is_exact);
                    declared.statics.push(format!("(= ({}) {value})", names.call(name, arguments)));
                }
            }
        }
        let metric = model.metric.as_ref().filter(|_| self.style.has_metric)?;
        let direction = if metric.maximizes { "maximize" } else { "minimize" };
        Some(format!("(:metric {direction} {})", numbers::quantity(&metric.quantity, names)))
    }

    fn has_costs(&self) -> bool {
        !self.style.keeps_numbers && self.style.has_metric && self.task.model.metric.is_some()
    }

    /// Declares action costs, and returns their metric.
    fn total_cost(&mut self) -> Option<String> {
        if !self.has_costs() {
            return None;
        }
        let declared = &mut self.text.declared;
        declared.requirements.insert(":action-costs");
        declared.functions.push("(total-cost) - number".into());
        declared.statics.push("(= (total-cost) 0)".into());
        let remark = match &*number::show(&self.task.objective.amount(1)) {
            "1" => String::new(),
            unit => format!(" ; a cost of 1 is {unit} of the original metric"),
        };
        Some(format!("(:metric minimize (total-cost)){remark}"))
    }

    fn rule(&mut self, rule: &Rule) -> Result<String> {
        self.text.declared.requirements.insert(":derived-predicates");
        let (parameters, mut body) = self.text.hierarchy.declare(&rule.parameters);
        body.extend(self.text.conjuncts(&rule.body)?);
        let head = &self.text.names.predicates[rule.head];
        Ok(format!("(:derived ({head} {parameters}) {})", conjunction(&body)))
    }

    fn action(&mut self, id: SchemaId) -> Result<ActionText> {
        let schema = &self.task.model.schemas[id];
        let (parameters, mut precondition) = self.text.hierarchy.declare(&schema.parameters);
        precondition.extend(self.text.conjuncts(&schema.precondition)?);
        let outcomes = schema.outcomes.clone().map(SchemaId::new);
        let mut outcomes: Vec<_> =
            outcomes.map(|own| self.outcome(own, &mut precondition)).collect::<Result<_>>()?;
        precondition.retain(|part| part != TRUE);
        let mut effects = outcomes[0].clone();
        if outcomes.len() > 1 {
            // Two equal increases are not one.
            let times = |all: &[String], one: &String| all.iter().filter(|own| *own == one).count();
            let first = effects.clone();
            effects.retain(|one| outcomes.iter().all(|all| times(all, one) == times(&first, one)));
            outcomes.iter_mut().for_each(|all| all.retain(|one| !effects.contains(one)));
            let outcomes: Vec<_> = outcomes.iter().map(|all| conjunction(all)).collect();
            effects.push(format!("(oneof {})", outcomes.join(" ")));
            self.text.declared.requirements.insert(":non-deterministic");
        }
        let name = self.text.names.schemas[id].clone();
        Ok(ActionText { name, parameters, precondition, effects })
    }

    /// Its effects. What they need in order to be defined is added to `precondition`.
    fn outcome(&mut self, id: SchemaId, precondition: &mut Vec<String>) -> Result<Vec<String>> {
        let (schema, mut effects) = (&self.task.model.schemas[id], Vec::new());
        for effect in &schema.effects {
            effects.extend(self.effect(id, effect)?);
        }
        for update in &schema.updates {
            if self.style.keeps_numbers {
                let is_sibling = |own: &&Update| own.target.function == update.target.function;
                let is_alone = update.variables.is_empty()
                    && schema.updates.iter().filter(is_sibling).count() == 1;
                effects.extend(self.update(update, is_alone)?);
            } else {
                precondition.push(self.definedness(update)?);
            }
        }
        if self.has_costs() {
            effects.push(format!("(increase (total-cost) {})", self.cost(id)));
        }
        Ok(effects)
    }

    fn effect(&mut self, id: SchemaId, effect: &Effect) -> Result<Vec<String>> {
        let (mut plain, mut parts) = (Vec::new(), Vec::new());
        for atom in &effect.adds {
            if !self.style.adds_conditions && self.task.facts.is_record(atom.predicate) {
                // Nothing reads the record of another instance.
                let name = &self.text.names.predicates[atom.predicate];
                return Ok(vec![signature(name, atom.terms.len())]);
            }
            plain.push(self.text.atom(atom));
        }
        // An atom that is both added and deleted ends up true.
        for atom in effect.deletes.iter().filter(|atom| !effect.adds.contains(atom)) {
            let delete = format!("(not {})", self.text.atom(atom));
            let Some(cases) = self.cases_of_delete(id, atom) else {
                plain.push(delete);
                continue;
            };
            for case in cases {
                let delete = vec![delete.clone()];
                parts.extend(self.when(
                    &effect.variables,
                    &effect.condition,
                    Some(case),
                    delete,
                )?);
            }
        }
        parts.extend(self.when(&effect.variables, &effect.condition, None, plain)?);
        Ok(parts)
    }

    /// The conditions under which to write a delete that would mislead a planner as it stands.
    fn cases_of_delete(&mut self, id: SchemaId, atom: &Atom) -> Option<Vec<String>> {
        let (task, names) = (self.task, self.text.names);
        if !self.style.adds_conditions {
            return task.facts.is_record(atom.predicate).then(Vec::new);
        }
        let mut adds = task.model.schemas[id].effects.iter().flat_map(|effect| &effect.adds);
        let is_recorded = task.facts.is_record(atom.predicate) && adds.any(|add| add == atom);
        // ENHSP lets a delete win over an add, so an instance must not delete its own record.
        if is_recorded {
            self.text.declared.requirements.extend([":equality", ":negative-preconditions"]);
            let differs = |(slot, &term)| {
                format!("(not {})", names.lifted("=", &[Term::Variable(slot), term]))
            };
            return Some(atom.terms.iter().enumerate().map(differs).collect());
        }
        if !pitfalls::may_feign_mutex(task, self.mutexes, id, atom) {
            return None;
        }
        self.text.control.mark("veiled delete");
        Some(vec![self.veil()])
    }

    /// The translator counts on no delete that has this in its condition, and drops it later.
    fn veil(&mut self) -> String {
        let declare = || {
            let atom = signature(&self.text.taken.fresh("unconditionally"), 0);
            self.text.declared.predicates.push(atom.clone());
            self.text.declared.statics.push(atom.clone());
            atom
        };
        self.veil.get_or_insert_with(declare).clone()
    }

    /// With `is_alone`, no other effect of the action changes the same fluent.
    fn update(&mut self, update: &Update, is_alone: bool) -> Result<Vec<String>> {
        let target = numbers::fluent(&update.target, self.text.names);
        let value = numbers::quantity(&update.value, self.text.names);
        let change = match update.operation {
            None => format!("(assign {target} {value})"),
            Some(Arithmetic::Add) => format!("(increase {target} {value})"),
            Some(Arithmetic::Subtract) => format!("(decrease {target} {value})"),
            // ENHSP does not scale.
            Some(scaling) if is_alone => {
                format!("(assign {target} ({} {target} {value}))", scaling.symbol())
            }
            Some(Arithmetic::Multiply) => format!("(scale-up {target} {value})"),
            Some(Arithmetic::Divide) => format!("(scale-down {target} {value})"),
        };
        self.when(&update.variables, &update.condition, None, vec![change])
    }

    /// An action does not apply where its cost has no value, whether or not costs are written.
    fn definedness(&mut self, update: &Update) -> Result<String> {
        let parts = vec![Quantity::Fluent(update.target.clone()), update.value.clone()];
        let sum = Quantity::Operation(Arithmetic::Add, parts);
        let same = Comparison { comparator: Comparator::Equal, left: sum.clone(), right: sum };
        let (is_defined, premises) =
            (self.text.comparison(&same)?, self.text.conjuncts(&update.condition)?);
        Ok(self.text.forall(&update.variables, premises, is_defined))
    }

    fn when(
        &mut self,
        variables: &[Variable],
        condition: &Formula,
        besides: Option<String>,
        mut parts: Vec<String>,
    ) -> Result<Vec<String>> {
        if parts.is_empty() || is_empty(variables) {
            return Ok(Vec::new());
        }
        let (variables, mut tests) = self.text.hierarchy.declare(variables);
        tests.extend(self.text.conjuncts(condition)?.into_iter().chain(besides));
        if !tests.is_empty() {
            parts = vec![format!("(when {} {})", conjunction(&tests), conjunction(&parts))];
        }
        if !variables.is_empty() {
            parts = vec![format!("(forall ({variables}) {})", conjunction(&parts))];
        }
        if !tests.is_empty() || !variables.is_empty() {
            self.text.declared.requirements.insert(":conditional-effects");
        }
        Ok(parts)
    }

    /// Planners take one whole number or one function, so the costs become a function of their own.
    fn cost(&mut self, id: SchemaId) -> String {
        let table = numbers::costs(self.task, id);
        if table.slots.is_empty() {
            return table.rows.into_values().next().unwrap_or_default().to_string();
        }
        let Conditions { names, taken, declared, .. } = &mut self.text;
        let name = taken.fresh(&format!("cost_of_{}", id.index()));
        declared.functions.push(signature(&name, table.slots.len()) + " - number");
        let entry = |(row, cost): (&Vec<_>, _)| format!("(= ({}) {cost})", names.call(&name, row));
        declared.statics.extend(table.rows.iter().map(entry));
        names.lifted(&name, &table.terms())
    }
}
