//! An encoding as a PDDL domain and problem.

use std::collections::{BTreeMap, BTreeSet};

use super::flatten::Flattener;
use super::lifted::{ActionText, Lifted, conjunction, signature};
use super::names::{Names, Namespace};
use super::{Addition, Encoding};
use crate::base::bits::{self, Word};
use crate::task::{Expr, FactId, GroundTask, Literal};

pub struct Files {
    pub domain: String,
    pub problem: String,
}

#[derive(Clone, Copy)]
pub struct Style {
    /// Whether derived predicates may stand for parts of conditions. If not, they are spelt out.
    pub derives: bool,
    /// Whether the problem asks for a cheap plan, if the task has costs.
    pub has_metric: bool,
}

/// Made once, and written out for each subproblem.
pub struct Template {
    lifted: Lifted,
    taken: Namespace,
}

/// Writes the conditions and effects of one encoding.
struct Writer<'a> {
    task: &'a GroundTask,
    names: &'a Names,
    taken: Namespace,
    /// The extra atoms, then the derived ones, without their parentheses.
    generated: Vec<String>,
    flattener: Option<Flattener<'a>>,
    requirements: BTreeSet<&'static str>,
}

impl Template {
    pub fn new(task: &GroundTask, names: &Names) -> Self {
        let mut taken = names.taken.clone();
        Self { lifted: Lifted::new(task, names, &mut taken), taken }
    }

    pub fn write(
        &self,
        task: &GroundTask,
        names: &Names,
        encoding: &Encoding,
        start: &[Word],
        style: Style,
    ) -> Files {
        let (lifted, mut taken) = (&self.lifted, self.taken.clone());
        let is_basic =
            |fact: FactId| fact.index() < task.facts.len() && !task.facts.is_derived(fact);
        let first_derived = encoding.first_extra + encoding.extras.len();
        let Declarations { types, constants, mut predicates, atoms } =
            declare(encoding, &mut taken);
        let mut writer = Writer {
            task,
            names,
            generated: atoms,
            taken,
            flattener: style.derives.then(|| Flattener::new(first_derived, &is_basic)),
            requirements: lifted.requirements.clone(),
        };

        // What every action repeats is kept to one literal for each condition.
        let (precondition, effects) = writer.addition(&encoding.every_action, Flattener::condition);
        let mut actions: Vec<_> =
            lifted.actions.iter().map(|own| action(own, &precondition, &effects)).collect();
        if let Some(check) = &encoding.check {
            let (precondition, effects) = writer.addition(check, plainly);
            let (name, parameters) = (names.check.clone(), String::new());
            actions.push(action(&ActionText { name, parameters, precondition, effects }, &[], &[]));
        }
        let goal = writer.condition(&encoding.goal, plainly);
        let rules = writer.rules(first_derived);

        let holding =
            bits::ones(&start[..task.fact_words()]).map(FactId::new).filter(|&f| is_basic(f));
        let extras = (encoding.first_extra..).zip(&encoding.extras);
        let extras = extras.filter(|(_, extra)| extra.initially).map(|(id, _)| FactId::new(id));
        let init: Vec<_> = holding.chain(extras).map(|fact| writer.atom(fact)).collect();
        let derived = &writer.generated[encoding.extras.len()..];
        predicates.extend(derived.iter().map(|name| signature(name, 0)));

        let [domain_name, problem_name] = [&task.model.domain_name, &task.model.problem_name]
            .map(|name| writer.taken.portable(name));
        let requirements = Vec::from_iter(writer.requirements).join(" ");
        let mut domain =
            format!("(define (domain {domain_name})\n  (:requirements {requirements})\n");
        domain += &section(":types", &lifted.types, &types);
        domain += &section(":constants", &lifted.constants, &constants);
        domain += &section(":predicates", &lifted.predicates, &predicates);
        domain += &section(":functions", &lifted.functions, &[]);
        for part in lifted.rules.iter().chain(&rules).chain(&actions) {
            domain += &format!("  {part}\n");
        }

        let mut problem = format!("(define (problem {problem_name})\n  (:domain {domain_name})\n");
        problem += &format!("  (:init{})\n", lines(lifted.statics.iter().chain(&init), 4));
        problem += &format!("  (:goal (and{}))\n", lines(&goal, 4));
        if task.model.metric.is_some() && style.has_metric {
            problem += "  (:metric minimize (total-cost))\n";
        }
        Files { domain: domain + ")\n", problem: problem + ")\n" }
    }
}

/// What the extra facts add to the domain's declarations, and each as an atom.
#[derive(Default)]
struct Declarations {
    types: Vec<String>,
    constants: Vec<String>,
    predicates: Vec<String>,
    atoms: Vec<String>,
}

fn declare(encoding: &Encoding, taken: &mut Namespace) -> Declarations {
    let (mut added, mut given) = (Declarations::default(), BTreeMap::<&str, String>::new());
    let kind = taken.fresh("automaton_part");
    for extra in &encoding.extras {
        let predicate = given.entry(extra.predicate).or_insert_with(|| {
            let name = taken.fresh(extra.predicate);
            added.predicates.push(signature(&name, extra.arguments.len()));
            name
        });
        let mut atom = predicate.clone();
        for argument in &extra.arguments {
            let object = given.entry(argument).or_insert_with(|| {
                let name = taken.fresh(argument);
                added.constants.push(format!("{name} - {kind}"));
                name
            });
            atom.extend([" ", object]);
        }
        added.atoms.push(atom);
    }
    added.types.extend(added.constants.first().map(|_| format!("{kind} - object")));
    added
}

fn lines<'a>(parts: impl IntoIterator<Item = &'a String>, indent: usize) -> String {
    parts.into_iter().map(|part| format!("\n{:indent$}{part}", "")).collect()
}

fn section(keyword: &str, own: &[String], added: &[String]) -> String {
    let body = lines(own.iter().chain(added), 4);
    if body.is_empty() { body } else { format!("  ({keyword}{body})\n") }
}

fn action(own: &ActionText, precondition: &[String], effects: &[String]) -> String {
    format!(
        "(:action {}\n    :parameters ({})\n    :precondition (and{})\n    :effect (and{}))",
        own.name,
        own.parameters,
        lines(own.precondition.iter().chain(precondition), 6),
        lines(own.effects.iter().chain(effects), 6),
    )
}

type Flatten<'a> = fn(&mut Flattener<'a>, &Expr) -> Vec<Literal>;

/// The translator multiplies out two or more negated atoms, even in a goal.
fn plainly(flattener: &mut Flattener<'_>, expr: &Expr) -> Vec<Literal> {
    flattener.conjunction(expr, 1)
}

impl<'a> Writer<'a> {
    fn atom(&self, fact: FactId) -> String {
        match fact.index().checked_sub(self.task.facts.len()) {
            Some(number) => format!("({})", self.generated[number]),
            None => {
                let (predicate, arguments) = self.task.facts.atom(fact);
                format!("({})", self.names.call(&self.names.predicates[predicate], arguments))
            }
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        expr.to_pddl(&|fact| self.atom(fact))
    }

    fn conjuncts(&mut self, parts: &[Expr]) -> Vec<String> {
        if parts.iter().flat_map(Expr::literals).any(|literal| !literal.is_positive()) {
            self.requirements.insert(":negative-preconditions");
        }
        if parts.iter().any(|part| part.literal().is_none()) {
            self.requirements.insert(":disjunctive-preconditions");
        }
        parts.iter().map(|part| self.expr(part)).collect()
    }

    fn literals(&mut self, literals: Vec<Literal>) -> Vec<String> {
        self.conjuncts(&literals.into_iter().map(Expr::from).collect::<Vec<_>>())
    }

    fn condition(&mut self, expr: &Expr, flatten: Flatten<'a>) -> Vec<String> {
        let Some(flattener) = &mut self.flattener else { return self.conjuncts(expr.conjuncts()) };
        let known = flattener.definitions.len();
        let literals = flatten(flattener, expr);
        for number in known..flattener.definitions.len() {
            self.generated.push(self.taken.fresh(&format!("condition{number}")));
        }
        self.literals(literals)
    }

    fn addition(&mut self, added: &Addition, flatten: Flatten<'a>) -> (Vec<String>, Vec<String>) {
        let precondition = self.condition(&added.precondition, flatten);
        let effect = |(condition, literal): &(Expr, Literal)| {
            let (condition, change) =
                (self.condition(condition, flatten), self.expr(&(*literal).into()));
            if condition.is_empty() {
                return change;
            }
            self.requirements.insert(":conditional-effects");
            format!("(when {} {change})", conjunction(&condition))
        };
        (precondition, added.effects.iter().map(effect).collect())
    }

    fn rules(&mut self, first: usize) -> Vec<String> {
        let definitions = self.flattener.take().map(|flattener| flattener.definitions);
        let mut texts = Vec::new();
        for (fact, rules) in (first..).zip(definitions.unwrap_or_default()) {
            self.requirements.insert(":derived-predicates");
            for rule in rules {
                let body = conjunction(&self.literals(rule));
                texts.push(format!("(:derived {} {body})", self.atom(FactId::new(fact))));
            }
        }
        texts
    }
}
