//! An encoding as a PDDL domain and problem.

use super::actions::ActionText;
use super::additions::{Writer, plainly};
use super::conditions::signature;
use super::encoding::{Addition, Encoding, records};
use super::flatten::Flattener;
use super::lifted::Lifted;
use super::names::Names;
use super::numbers;
use super::style::Style;
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::numeric::{VariableId, value};
use crate::task::{Expr, FactId, GroundTask, Mutexes};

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
