//! The user's domain, written back as plain PDDL with room for additions.

use super::actions::{ActionText, Writer};
use super::conditions::{Conditions, Declared, conjunction, signature};
use super::names::{Names, Namespace};
use super::style::Style;
use super::types::{Hierarchy, Written};
use super::{numbers, pitfalls};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::{Fluent, FunctionId, Rule, SchemaId, Term, number};
use crate::task::{GroundTask, Mutexes};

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
}
