//! The user's domain, written back as plain PDDL with room for additions.

use std::collections::BTreeSet;

use super::names::{Names, Namespace};
use super::types::{Hierarchy, Written};
use crate::base::deep;
use crate::pddl::{Atom, Effect, Formula, Node, Rule, Schema, SchemaId, Term};
use crate::task::GroundTask;

/// An action, with its precondition and its effect as lists of conjuncts.
pub struct ActionText {
    pub name: String,
    pub parameters: String,
    pub precondition: Vec<String>,
    pub effects: Vec<String>,
}

/// The parts of domain and problem that all subproblems share.
#[derive(Default)]
pub struct Lifted {
    pub requirements: BTreeSet<&'static str>,
    pub types: Vec<String>,
    /// Every object, since the additions name any of them.
    pub constants: Vec<String>,
    pub predicates: Vec<String>,
    pub functions: Vec<String>,
    pub rules: Vec<String>,
    pub actions: Vec<ActionText>,
    /// What `:init` says that no action changes.
    pub statics: Vec<String>,
}

struct Writer<'a> {
    task: &'a GroundTask,
    names: &'a Names,
    taken: &'a mut Namespace,
    hierarchy: Hierarchy,
    text: Lifted,
}

impl Lifted {
    /// The names that it makes up are added to `taken`.
    pub fn new(task: &GroundTask, names: &Names, taken: &mut Namespace) -> Self {
        let (model, hierarchy) = (&*task.model, Hierarchy::new(&task.model, taken));
        let mut writer = Writer { task, names, taken, hierarchy, text: Self::default() };
        writer.text.requirements.extend([":strips", ":typing"]);
        writer.declarations();
        if model.metric.is_some() {
            writer.functions();
        }
        model.rules.iter().for_each(|rule| writer.rule(rule));
        SchemaId::all(model.schemas.len()).for_each(|id| writer.action(id));
        writer.text
    }
}

pub fn conjunction(parts: &[String]) -> String {
    parts.iter().fold("(and".to_owned(), |text, part| text + " " + part) + ")"
}

pub fn signature(name: &str, arity: usize) -> String {
    (0..arity).fold(format!("({name}"), |text, number| format!("{text} ?v{number}")) + ")"
}

impl Writer<'_> {
    fn declarations(&mut self) {
        let (model, names, text) = (&*self.task.model, self.names, &mut self.text);
        text.types.push(format!("{} - object", self.hierarchy.root));
        for written in self.hierarchy.types.values() {
            match written {
                Written::Declared { name, parent } => text.types.push(format!("{name} - {parent}")),
                Written::Predicate { name, members } => {
                    text.predicates.push(signature(name, 1));
                    let atom = |&object| format!("({})", names.call(name, &[object]));
                    text.statics.extend(members.iter().map(atom));
                }
            }
        }
        let objects = names.objects.iter().zip(&self.hierarchy.of_object);
        text.constants.extend(objects.map(|(name, kind)| format!("{name} - {kind}")));
        for (number, name) in names.predicates.iter().enumerate() {
            text.predicates.push(signature(name, model.predicates[number].arity));
        }
        for atom in
            model.init.atoms.iter().filter(|atom| model.predicates[atom.predicate].is_static())
        {
            let name = &names.predicates[atom.predicate];
            text.statics.push(format!("({})", names.call(name, &atom.arguments)));
        }
    }

    fn functions(&mut self) {
        let text = &mut self.text;
        text.requirements.insert(":action-costs");
        text.functions.push("(total-cost) - number".into());
        text.statics.push("(= (total-cost) 0)".into());
    }

    fn rule(&mut self, rule: &Rule) {
        self.text.requirements.insert(":derived-predicates");
        let (parameters, mut body) = self.hierarchy.declare(&rule.parameters);
        body.extend(self.conjuncts(&rule.body));
        let head = &self.names.predicates[rule.head];
        self.text.rules.push(format!("(:derived ({head} {parameters}) {})", conjunction(&body)));
    }

    fn action(&mut self, id: SchemaId) {
        let schema = &self.task.model.schemas[id];
        let (parameters, mut precondition) = self.hierarchy.declare(&schema.parameters);
        precondition.extend(self.conjuncts(&schema.precondition));
        let mut effects: Vec<_> =
            schema.effects.iter().flat_map(|effect| self.effect(effect)).collect();
        if self.task.model.metric.is_some() {
            effects.push(format!("(increase (total-cost) {})", self.cost(id, schema)));
        }
        let name = self.names.schemas[id].clone();
        self.text.actions.push(ActionText { name, parameters, precondition, effects });
    }

    fn effect(&mut self, effect: &Effect) -> Vec<String> {
        let deletes = effect.deletes.iter().map(|atom| format!("(not {})", self.atom(atom)));
        let mut parts: Vec<_> =
            effect.adds.iter().map(|atom| self.atom(atom)).chain(deletes).collect();
        let (variables, mut condition) = self.hierarchy.declare(&effect.variables);
        condition.extend(self.conjuncts(&effect.condition));
        if parts.is_empty() || variables.is_empty() && condition.is_empty() {
            return parts;
        }
        self.text.requirements.insert(":conditional-effects");
        if !condition.is_empty() {
            parts = vec![format!("(when {} {})", conjunction(&condition), conjunction(&parts))];
        }
        if !variables.is_empty() {
            parts = vec![format!("(forall ({variables}) {})", conjunction(&parts))];
        }
        parts
    }

    /// Planners take one term, so a sum that has a function in it becomes a function of its own.
    fn cost(&mut self, id: SchemaId, schema: &Schema) -> String {
        let mut costs =
            self.task.actions.iter().filter(|action| action.schema == id).map(|action| action.cost);
        let first = costs.next().unwrap_or_default();
        if costs.all(|cost| cost == first) {
            return first.to_string();
        }
        let name = self.taken.fresh("summed_cost");
        self.text.functions.push(signature(&name, schema.parameters.len()) + " - number");
        for action in self.task.actions.iter().filter(|action| action.schema == id) {
            let call = self.names.call(&name, &action.arguments);
            self.text.statics.push(format!("(= ({call}) {})", action.cost));
        }
        let terms: Vec<_> = schema.parameters.iter().map(|own| Term::Variable(own.slot)).collect();
        self.call(&name, &terms)
    }

    fn call(&self, name: &str, terms: &[Term]) -> String {
        let append = |text: String, term: &Term| match *term {
            Term::Variable(slot) => format!("{text} ?v{slot}"),
            Term::Object(object) => text + " " + &self.names.objects[object],
        };
        terms.iter().fold(format!("({name}"), append) + ")"
    }

    fn atom(&self, atom: &Atom) -> String {
        self.call(&self.names.predicates[atom.predicate], &atom.terms)
    }

    fn conjuncts(&mut self, formula: &Formula) -> Vec<String> {
        formula.conjuncts().into_iter().map(|part| self.formula(part)).collect()
    }

    fn formula(&mut self, formula: &Formula) -> String {
        let (text, requirement) = deep(|| match formula.node() {
            Node::Atom(atom) => (self.atom(atom), ":strips"),
            Node::Equal(left, right) => (self.call("=", &[*left, *right]), ":equality"),
            Node::Not(body) => {
                let is_literal = matches!(body.node(), Node::Atom(_) | Node::Equal(..));
                let requirement = if is_literal { ":negative-preconditions" } else { ":adl" };
                (format!("(not {})", self.formula(body)), requirement)
            }
            Node::And(_) => (conjunction(&self.conjuncts(formula)), ":strips"),
            Node::Or(_) => {
                let parts: Vec<_> =
                    formula.flattened().iter().map(|part| self.formula(part)).collect();
                (format!("(or {})", parts.join(" ")), ":adl")
            }
            Node::Exists(variables, body) => {
                let (list, mut parts) = self.hierarchy.declare(variables);
                parts.push(self.formula(body));
                let body = conjunction(&parts);
                (if list.is_empty() { body } else { format!("(exists ({list}) {body})") }, ":adl")
            }
            Node::Forall(variables, body) => {
                let (list, tests) = self.hierarchy.declare(variables);
                let mut body = self.formula(body);
                if !tests.is_empty() {
                    body = format!("(imply {} {body})", conjunction(&tests));
                }
                (if list.is_empty() { body } else { format!("(forall ({list}) {body})") }, ":adl")
            }
            Node::Compare(_) => todo!("numeric tasks"),
            Node::Did(_) | Node::Temporal(..) => unreachable!("the parser allows none in a domain"),
        });
        self.text.requirements.insert(requirement);
        text
    }
}
