//! What an encoding adds to a domain, as PDDL text.

use std::collections::BTreeMap;

use super::conditions::{Declared, conjunction, signature};
use super::encoding::{Effect, Encoding};
use super::flatten::Flattener;
use super::names::{Names, Namespace};
use super::numbers;
use crate::task::{Expr, FactId, GroundTask, Literal};

/// Writes the conditions and effects of one encoding.
pub struct Writer<'a> {
    pub task: &'a GroundTask,
    pub names: &'a Names,
    pub taken: Namespace,
    /// The extra atoms, then the derived ones, without their parentheses.
    pub generated: Vec<String>,
    pub flattener: Option<Flattener<'a>>,
    pub declared: Declared,
    pub rules: Vec<String>,
}

type Flatten<'a> = fn(&mut Flattener<'a>, &Expr) -> Vec<Literal>;

/// The translator multiplies out two or more negated atoms, even in a goal.
pub fn plainly(flattener: &mut Flattener<'_>, expr: &Expr) -> Vec<Literal> {
    flattener.conjunction(expr, 1)
}

impl<'a> Writer<'a> {
    /// Declares the extra facts, and returns the type of their arguments. With `joins`, each has
    /// one argument, so that a single variable ranges over all of them.
    pub fn declare(&mut self, encoding: &Encoding, joins: bool) -> String {
        let (Self { declared, taken, .. }, mut given) = (&mut *self, BTreeMap::new());
        let (kind, known) = (taken.fresh("automaton_part"), declared.constants.len());
        let mut atoms = Vec::new();
        for extra in &encoding.extras {
            let joined = (joins && extra.arguments.len() > 1).then(|| extra.arguments.join("-"));
            let arguments = joined.map_or_else(|| extra.arguments.clone(), |one| vec![one]);
            let predicate = given.entry(extra.predicate.to_owned()).or_insert_with(|| {
                let name = taken.fresh(extra.predicate);
                declared.predicates.push(signature(&name, arguments.len()));
                name
            });
            let mut atom = predicate.clone();
            for argument in arguments {
                let object = given.entry(argument).or_insert_with_key(|wish| {
                    let name = taken.fresh(wish);
                    declared.constants.push(format!("{name} - {kind}"));
                    name
                });
                atom.extend([" ", object]);
            }
            atoms.push(atom);
        }
        declared.types.extend(declared.constants.get(known).map(|_| format!("{kind} - object")));
        self.generated = atoms;
        kind
    }

    pub fn atom(&self, fact: FactId) -> String {
        let facts = &self.task.facts;
        if let Some(number) = fact.index().checked_sub(facts.len()) {
            return format!("({})", self.generated[number]);
        }
        if let Some(test) = facts.numbers.test(fact) {
            return numbers::comparison(&facts.numbers.comparison(test), self.names);
        }
        let (predicate, arguments) = facts.atom(fact);
        format!("({})", self.names.call(&self.names.predicates[predicate], arguments))
    }

    fn expr(&self, expr: &Expr) -> String {
        expr.to_pddl(&|fact| self.atom(fact))
    }

    fn conjuncts(&mut self, parts: &[Expr]) -> Vec<String> {
        if parts.iter().flat_map(Expr::literals).any(|literal| !literal.is_positive()) {
            self.declared.requirements.insert(":negative-preconditions");
        }
        if parts.iter().any(|part| part.literal().is_none()) {
            self.declared.requirements.insert(":disjunctive-preconditions");
        }
        parts.iter().map(|part| self.expr(part)).collect()
    }

    fn literals(&mut self, literals: Vec<Literal>) -> Vec<String> {
        self.conjuncts(&literals.into_iter().map(Expr::from).collect::<Vec<_>>())
    }

    pub fn condition(&mut self, expr: &Expr, flatten: Flatten<'a>) -> Vec<String> {
        let Some(flattener) = &mut self.flattener else { return self.conjuncts(expr.conjuncts()) };
        let known = flattener.definitions.len();
        let literals = flatten(flattener, expr);
        for number in known..flattener.definitions.len() {
            let name = self.taken.fresh(&format!("condition{number}"));
            self.declared.predicates.push(signature(&name, 0));
            self.generated.push(name);
        }
        self.literals(literals)
    }

    pub fn effects(&mut self, effects: &[Effect], flatten: Flatten<'a>) -> Vec<String> {
        let effect = |(condition, literal): &Effect| {
            let (condition, change) =
                (self.condition(condition, flatten), self.expr(&(*literal).into()));
            if condition.is_empty() {
                return change;
            }
            self.declared.requirements.insert(":conditional-effects");
            format!("(when {} {change})", conjunction(&condition))
        };
        effects.iter().map(effect).collect()
    }

    /// Effects on the states of monitors as two quantified ones, whose conditions are derived.
    pub fn shared_effects(&mut self, effects: &[Effect], kind: &str) -> Vec<String> {
        self.declared.requirements.insert(":conditional-effects");
        let causes = ["leaves", "enters"].map(|wish| self.taken.fresh(wish));
        self.declared.predicates.extend(causes.iter().map(|name| signature(name, 1)));
        let mut changed = String::new();
        for (condition, literal) in effects {
            let body = self.condition(condition, Flattener::condition);
            let atom = self.generated[literal.fact().index() - self.task.facts.len()].clone();
            let (predicate, state) = atom.split_once(' ').expect("a state has one argument");
            self.rule(&causes[usize::from(literal.is_positive())], &[state], kind, body);
            changed = signature(predicate, 1);
        }
        let effect =
            |(cause, change)| format!("(forall (?q - {kind}) (when ({cause} ?q) {change}))");
        let changed = changed.replace("?v0", "?q");
        causes.iter().zip([format!("(not {changed})"), changed]).map(effect).collect()
    }

    pub fn ground_rule(&mut self, number: usize) {
        let (axiom, names) = (&self.task.axioms.rules[number], self.names);
        let (predicate, arguments) = self.task.facts.atom(axiom.head);
        let objects: Vec<_> = arguments.iter().map(|&object| &*names.objects[object]).collect();
        let body = self.condition(&axiom.body, plainly);
        self.rule(&names.predicates[predicate], &objects, "object", body);
    }

    /// The head of a rule has only variables, so its objects are named in the body.
    fn rule(&mut self, head: &str, objects: &[&str], kind: &str, mut body: Vec<String>) {
        self.declared.requirements.insert(":derived-predicates");
        let mut head = head.to_owned();
        for (slot, object) in objects.iter().enumerate() {
            self.declared.requirements.insert(":equality");
            head += &format!(" ?v{slot} - {kind}");
            body.push(format!("(= ?v{slot} {object})"));
        }
        self.rules.push(format!("(:derived ({head}) {})", conjunction(&body)));
    }

    /// Writes the rules of the facts that stand for parts of conditions.
    pub fn define(&mut self, first: usize) {
        let definitions = self.flattener.take().map(|flattener| flattener.definitions);
        for (fact, rules) in (first..).zip(definitions.unwrap_or_default()) {
            let head = self.generated[fact - self.task.facts.len()].clone();
            for rule in rules {
                let body = self.literals(rule);
                self.rule(&head, &[], "", body);
            }
        }
    }
}
