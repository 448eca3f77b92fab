//! Reading the initial state, the goal, the constraints and the metric.

use super::action::{TOTAL_COST, cost_number};
use super::condition::{Dialect, Scope};
use super::definition::Definition;
use super::model::{GroundAtom, Model, Sourced};
use super::sexpr::Sexp;
use crate::base::error::Result;

pub fn read(model: &mut Model, domain: &Definition<'_>, problem: &Definition<'_>) -> Result<()> {
    for section in problem.sections(":domain") {
        let [name] = section.operands()?;
        let (named, given) = (name.expect_word("a name")?, &model.domain_name);
        if named != given {
            let message =
                format!("the problem is for the domain `{named}`, but the domain is `{given}`");
            model.warnings.push(name.error(message));
        }
    }
    read_init(model, problem)?;
    for section in problem.sections(":goal") {
        if model.goal.is_some() {
            return Err(section.error("a second `:goal`").help("join the goals with `and`"));
        }
        model.goal = Some(section.operands().and_then(|[goal]| read_temporal(model, goal)));
    }
    if model.goal.is_none() && problem.sections(":constraints").next().is_none() {
        let error = problem.name.error("the problem has no `:goal`");
        model.goal = Some(Err(error.help("add one, or give a goal beside the problem")));
    }
    // Published files list several constraints without `and`.
    for definition in [domain, problem] {
        for sexp in definition.sections(":constraints").flat_map(Sexp::rest) {
            let constraint = read_temporal(model, sexp)?;
            model.constraints.push(constraint);
        }
    }
    problem.sections(":metric").try_for_each(|section| read_metric(model, section))
}

fn read_temporal(model: &mut Model, sexp: Sexp<'_>) -> Result<Sourced> {
    let mut scope = Scope::new(model, Dialect::Temporal);
    let formula = scope.formula(sexp)?;
    let warning = scope.warning();
    model.warn(warning);
    Ok(Sourced { formula, source: sexp.source().clone() })
}

fn read_init(model: &mut Model, problem: &Definition<'_>) -> Result<()> {
    let mut pending: Vec<_> = problem.sections(":init").flat_map(Sexp::rest).collect();
    pending.reverse();
    let mut denied = Vec::new();
    while let Some(sexp) = pending.pop() {
        let has_list = sexp.rest().any(Sexp::is_list);
        match sexp.head() {
            Some("and") => pending.extend(sexp.rest().collect::<Vec<_>>().into_iter().rev()),
            Some("=") if has_list => read_value(model, sexp)?,
            Some("=") => {}
            Some("not") if has_list => {
                denied.push((sexp, basic_atom(model, sexp.operands::<1>()?[0])?))
            }
            Some("at") if has_list => return Err(sexp.unsupported("timed initial literals")),
            Some(head @ ("oneof" | "unknown" | "or")) if has_list => {
                return Err(sexp.unsupported(&format!("uncertain initial states (`{head}`)")));
            }
            _ => model.init.push(basic_atom(model, sexp)?),
        }
    }
    if denied.is_empty() {
        return Ok(());
    }
    let asserted: rustc_hash::FxHashSet<_> = model.init.iter().collect();
    match denied.iter().find(|(_, atom)| asserted.contains(atom)) {
        Some((sexp, _)) => Err(sexp.error("`:init` lists this atom as both true and false")),
        None => Ok(()),
    }
}

pub fn basic_atom(model: &Model, sexp: Sexp<'_>) -> Result<GroundAtom> {
    let atom = Scope::new(model, Dialect::State).atom(sexp)?;
    if model.predicates[atom.predicate].stratum.is_some() {
        return Err(sexp.error("a derived predicate cannot be set in a state"));
    }
    let arguments = atom.terms.iter().map(|term| term.value(&[])).collect();
    Ok(GroundAtom { predicate: atom.predicate, arguments })
}

fn read_value(model: &mut Model, sexp: Sexp<'_>) -> Result<()> {
    let [term, value] = sexp.operands()?;
    let name = term.head().ok_or_else(|| term.error("expected `(FUNCTION object …)`"))?;
    let value = cost_number(value)?;
    if name == TOTAL_COST {
        return Ok(());
    }
    let function = model.functions.find(name).ok_or_else(|| {
        term.error(format!("unknown function `{name}`")).suggest(name, model.functions.names())
    })?;
    let arity = model.functions[function].arity;
    let terms = Scope::new(model, Dialect::State).terms(term, arity)?;
    let arguments = terms.iter().map(|term| term.value(&[])).collect();
    match model.functions[function].values.insert(arguments, value) {
        Some(earlier) if earlier != value => {
            Err(sexp.error(format!("this was already set to {earlier}")))
        }
        _ => Ok(()),
    }
}

fn read_metric(model: &mut Model, section: Sexp<'_>) -> Result<()> {
    let [direction, measure] = section.operands()?;
    let minimizes = direction.word() == Some("minimize");
    match measure.head().or(measure.word()) {
        Some(TOTAL_COST) if minimizes => model.has_costs = true,
        // Without durations, time is the number of steps.
        Some("total-time") if minimizes => {}
        _ if measure.descendants().any(|part| part.word() == Some("is-violated")) => {
            model.warnings.push(section.error("a metric over preferences is ignored"));
        }
        _ => return Err(section.unsupported("numeric metrics other than `minimize (total-cost)`")),
    }
    Ok(())
}
