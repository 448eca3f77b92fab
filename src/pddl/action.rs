//! Reading `:action` and `:derived`.

use super::condition::{Dialect, Scope};
use super::definition::Definition;
use super::effect::{Choices, EffectReader};
use super::formula::Formula;
use super::model::{Model, Rule, Schema};
use super::sexpr::Sexp;
use super::strata::stratify;
use crate::base::error::Result;
use crate::base::limits;

const FIELDS: [&str; 3] = [":parameters", ":precondition", ":effect"];

pub fn read_rules(model: &mut Model, domain: &Definition<'_>) -> Result<()> {
    let sections: Vec<_> = domain.sections(":derived").collect();
    for section in &sections {
        let [signature, body] = section.operands()?;
        let name =
            signature.head().ok_or_else(|| signature.error("expected `(NAME ?variable …)`"))?;
        let head = model.predicate(name).ok_or_else(|| {
            let error = signature.error(format!("unknown predicate `{name}`"));
            error.suggest(name, model.predicates.names())
        })?;
        let arity = model.predicates[head].arity;
        let mut scope = Scope::new(model, Dialect::State);
        let parameters = scope.declare(signature.rest())?;
        if parameters.len() != arity {
            return Err(signature.wrong_count(arity, parameters.len()));
        }
        let body = scope.formula(body)?;
        model.rules.push(Rule { head, parameters, body });
    }
    stratify(model)
        .map_err(|rule| sections[rule].error("this derived predicate depends on its own negation"))
}

pub fn read_schemas(model: &mut Model, domain: &Definition<'_>) -> Result<()> {
    for section in domain.sections(":action") {
        let (first, mut choices) = (model.schemas.len(), Choices::default());
        loop {
            let schema = read_outcome(model, section, &mut choices)?;
            for effect in &schema.effects {
                let changed = effect.adds.iter().chain(&effect.deletes);
                changed.for_each(|atom| model.predicates[atom.predicate].fluent = true);
            }
            schema
                .updates
                .iter()
                .for_each(|update| model.functions[update.target.function].fluent = true);
            model.schemas.push(schema);
            if !choices.advance() {
                break;
            }
            if choices.least_outcomes().max(model.schemas.len() - first + 1) > limits::OUTCOMES {
                let limit = limits::OUTCOMES;
                return Err(section.unsupported(&format!(
                    "actions with more than the limit of {limit} outcomes"
                )));
            }
        }
        let outcomes = first..model.schemas.len();
        model.schemas[first..].iter_mut().for_each(|schema| schema.outcomes = outcomes.clone());
    }
    Ok(())
}

fn read_outcome(model: &mut Model, section: Sexp<'_>, choices: &mut Choices) -> Result<Schema> {
    let mut items = section.rest();
    let name = items.next().and_then(Sexp::word).filter(|name| !name.starts_with(':'));
    let name = name.ok_or_else(|| section.error("expected the action's name"))?.to_owned();
    let mut fields = [None; 3];
    while let Some(key) = items.next() {
        let word = key.expect_word("`:parameters`, `:precondition` or `:effect`")?;
        let Some(field) = FIELDS.iter().position(|field| *field == word) else {
            return Err(match word {
                ":observe" => key.unsupported("sensing actions"),
                _ => key.error(format!("unknown part `{word}` of an action")).suggest(word, FIELDS),
            });
        };
        let value = items.next().ok_or_else(|| key.error(format!("`{word}` has no value")))?;
        if fields[field].replace(value).is_some() {
            return Err(key.error(format!("the action has two `{word}`")));
        }
    }
    let [parameters, precondition, effect] = fields;
    let mut scope = Scope::new(model, Dialect::State);
    let parameters = match parameters {
        Some(list) => scope.declare(list.expect_list("parameters")?)?,
        None => Vec::new(),
    };
    let always = Formula::constant(true, section.span());
    let (precondition, preferences) = match precondition {
        Some(sexp) => scope.with_preferences(sexp)?,
        None => (always.clone(), Vec::new()),
    };
    let mut reader = EffectReader::new(scope, always, choices);
    effect.map_or(Ok(()), |sexp| reader.read(sexp, 0))?;
    let EffectReader { mut effects, updates, warning, .. } = reader;
    model.warn(warning);
    effects.retain(|effect| !effect.adds.is_empty() || !effect.deletes.is_empty());
    Ok(Schema { name, parameters, precondition, preferences, effects, updates, outcomes: 0..0 })
}
