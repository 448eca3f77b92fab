//! An encoding as a PDDL domain and problem.

use std::collections::BTreeMap;

use super::conditions::{Declared, conjunction, signature};
use super::encoding::{Addition, Effect, Encoding, records};
use super::flatten::Flattener;
use super::lifted::{ActionText, Lifted, Style};
use super::names::{Names, Namespace};
use super::numbers;
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::numeric::{VariableId, value};
use crate::task::{Expr, FactId, GroundTask, Literal, Mutexes};

/// Past this many copies in all, the monitors' effects are written once and not in each action.
const MAX_REPEATED_EFFECTS: usize = 1_000;

pub struct Files {
    pub domain: String,
    pub problem: String,
}

/// Made once, and written out for each subproblem.
pub struct Template {
    lifted: Lifted,
    style: Style,
}

/// Writes the conditions and effects of one encoding.
struct Writer<'a> {
    task: &'a GroundTask,
    names: &'a Names,
    taken: Namespace,
    /// The extra atoms, then the derived ones, without their parentheses.
    generated: Vec<String>,
    flattener: Option<Flattener<'a>>,
    declared: Declared,
    rules: Vec<String>,
}

impl Template {
    /// `mutexes` hold in every state that will be planned from.
    pub fn new(
        task: &GroundTask,
        mutexes: &Mutexes,
        names: &Names,
        style: Style,
        control: &Control,
    ) -> Result<Self> {
        Ok(Self { lifted: Lifted::new(task, mutexes, names, style, control)?, style })
    }

    pub fn write(
        &self,
        task: &GroundTask,
        names: &Names,
        encoding: &Encoding,
        start: &[Word],
        control: &Control,
    ) -> Files {
        let Self { lifted, style } = self;
        let is_basic =
            |fact: FactId| fact.index() < task.facts.len() && !task.facts.is_derived(fact);
        let first_derived = encoding.first_extra + encoding.extras.len();
        let mut writer = Writer {
            task,
            names,
            taken: lifted.taken.clone(),
            generated: Vec::new(),
            flattener: style.derives.then(|| Flattener::new(first_derived, &is_basic)),
            declared: lifted.declared.clone(),
            rules: lifted.rules.clone(),
        };
        let repeated = &encoding.every_action;
        let moves_monitors = repeated.effects.iter().any(|effect| effect.0 != Expr::True);
        let limit = control.tuned("repeated effects", MAX_REPEATED_EFFECTS, 0);
        let shares = style.derives
            && moves_monitors
            && lifted.actions.len() * repeated.effects.len() > limit;
        let kind = writer.declare(encoding, shares);

        // What every action repeats is kept to one literal for each condition.
        let precondition = writer.condition(&repeated.precondition, Flattener::condition);
        let effects = if shares {
            control.mark("shared effects");
            writer.shared_effects(&repeated.effects, &kind)
        } else {
            writer.effects(&repeated.effects, Flattener::condition)
        };
        let mut actions: Vec<_> =
            lifted.actions.iter().map(|own| action(own, &precondition, &effects)).collect();
        if let Some(Addition { precondition, effects }) = &encoding.check {
            let precondition = writer.condition(precondition, plainly);
            let effects = writer.effects(effects, plainly);
            let (name, parameters) = (names.check.clone(), String::new());
            actions.push(action(&ActionText { name, parameters, precondition, effects }, &[], &[]));
        }
        let goal = writer.condition(&encoding.goal, plainly);
        lifted.ground_rules.iter().for_each(|&number| writer.ground_rule(number));
        writer.define(first_derived);

        let cleared = Vec::from_iter(records(task).filter(|_| !style.adds_conditions));
        let holding = bits::ones(&start[..task.fact_words()]).map(FactId::new);
        let holding = holding.filter(|fact| is_basic(*fact) && !cleared.contains(fact));
        let extras = (encoding.first_extra..).zip(&encoding.extras);
        let extras = extras.filter(|(_, extra)| extra.initially).map(|(id, _)| FactId::new(id));
        let mut init: Vec<_> = holding.chain(extras).map(|fact| writer.atom(fact)).collect();
        init.extend(values(task, names, start, style.is_exact));
        // LPG reads no empty `:init`.
        if init.is_empty() && writer.declared.statics.is_empty() {
            init.push(signature(&writer.taken.fresh("started"), 0));
            writer.declared.predicates.push(init[0].clone());
        }

        let [domain_name, problem_name] = [&task.model.domain_name, &task.model.problem_name]
            .map(|name| writer.taken.portable(name));
        let Writer { declared, rules, .. } = writer;
        let requirements = Vec::from_iter(declared.requirements).join(" ");
        let mut domain =
            format!("(define (domain {domain_name})\n  (:requirements {requirements})\n");
        domain += &section(":types", &declared.types);
        domain += &section(":constants", &declared.constants);
        domain += &section(":predicates", &declared.predicates);
        domain += &section(":functions", &declared.functions);
        for part in rules.iter().chain(&actions) {
            domain += &format!("  {part}\n");
        }

        let mut problem = format!("(define (problem {problem_name})\n  (:domain {domain_name})\n");
        problem += &format!("  (:init{})\n", lines(declared.statics.iter().chain(&init), 4));
        problem += &format!("  (:goal (and{}))\n", lines(&goal, 4));
        problem.extend(lifted.metric.iter().map(|metric| format!("  {metric}\n")));
        Files { domain: domain + ")\n", problem: problem + ")\n" }
    }
}

/// The numeric variables of a state, as `:init` has them.
fn values(task: &GroundTask, names: &Names, state: &[Word], is_exact: bool) -> Vec<String> {
    let table = &task.facts.numbers;
    let entry = |variable| {
        let value = value::widened(table.registers(state).get(variable).ok()?);
        let fluent = numbers::fluent(&table.fluent(variable), names);
        Some(format!("(= {fluent} {})", numbers::literal(&value, is_exact)))
    };
    VariableId::all(table.variable_count()).filter_map(entry).collect()
}

fn lines<'a>(parts: impl IntoIterator<Item = &'a String>, indent: usize) -> String {
    parts.into_iter().map(|part| format!("\n{:indent$}{part}", "")).collect()
}

fn section(keyword: &str, items: &[String]) -> String {
    let body = lines(items, 4);
    if body.is_empty() { body } else { format!("  ({keyword}{body})\n") }
}

fn action(own: &ActionText, precondition: &[String], effects: &[String]) -> String {
    // LPG crashes on an empty precondition.
    let precondition = match &*lines(own.precondition.iter().chain(precondition), 6) {
        "" => String::new(),
        parts => format!("\n    :precondition (and{parts})"),
    };
    format!(
        "(:action {}\n    :parameters ({}){precondition}\n    :effect (and{}))",
        own.name,
        own.parameters,
        lines(own.effects.iter().chain(effects), 6),
    )
}

type Flatten<'a> = fn(&mut Flattener<'a>, &Expr) -> Vec<Literal>;

/// The translator multiplies out two or more negated atoms, even in a goal.
fn plainly(flattener: &mut Flattener<'_>, expr: &Expr) -> Vec<Literal> {
    flattener.conjunction(expr, 1)
}

impl<'a> Writer<'a> {
    /// Declares the extra facts, and returns the type of their arguments. With `joins`, each has
    /// one argument, so that a single variable ranges over all of them.
    fn declare(&mut self, encoding: &Encoding, joins: bool) -> String {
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

    fn atom(&self, fact: FactId) -> String {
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

    fn condition(&mut self, expr: &Expr, flatten: Flatten<'a>) -> Vec<String> {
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

    fn effects(&mut self, effects: &[Effect], flatten: Flatten<'a>) -> Vec<String> {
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
    fn shared_effects(&mut self, effects: &[Effect], kind: &str) -> Vec<String> {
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

    fn ground_rule(&mut self, number: usize) {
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
    fn define(&mut self, first: usize) {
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
