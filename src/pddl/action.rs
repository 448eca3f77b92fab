//! Reading `:action` and `:derived`.

use super::condition::{Dialect, Scope};
use super::definition::Definition;
use super::formula::{Formula, Node, Variable};
use super::model::{Cost, CostTerm, Effect, FunctionId, Model, Rule, Schema};
use super::sexpr::Sexp;
use super::strata::stratify;
use crate::base::error::Result;
use crate::base::{deep, limits};

const FIELDS: [&str; 3] = [":parameters", ":precondition", ":effect"];
pub const TOTAL_COST: &str = "total-cost";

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
        let schema = read_schema(model, section)?;
        for effect in &schema.effects {
            let changed = effect.adds.iter().chain(&effect.deletes);
            changed.for_each(|atom| model.predicates[atom.predicate].fluent = true);
        }
        model.schemas.push(schema);
    }
    Ok(())
}

fn read_schema(model: &mut Model, section: Sexp<'_>) -> Result<Schema> {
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
    let precondition = precondition.map_or(Ok(always.clone()), |sexp| scope.formula(sexp))?;
    let mut reader = EffectReader {
        scope,
        variables: Vec::new(),
        copied: 0,
        effects: Vec::new(),
        costs: Vec::new(),
    };
    let unconditional = reader.open(always);
    effect.map_or(Ok(()), |sexp| reader.read(sexp, unconditional))?;
    let warning = reader.scope.warning();
    let EffectReader { mut effects, costs, .. } = reader;
    model.warn(warning);
    effects.retain(|effect| !effect.adds.is_empty() || !effect.deletes.is_empty());
    Ok(Schema { name, parameters, precondition, effects, costs })
}

/// Flattens nested `forall` and `when` into a list of [`Effect`]s.
struct EffectReader<'m, 'a> {
    scope: Scope<'m, 'a>,
    /// Those of the enclosing `forall`s.
    variables: Vec<Variable>,
    /// How many variables the effects hold between them.
    copied: usize,
    effects: Vec<Effect>,
    costs: Vec<CostTerm>,
}

impl<'a> EffectReader<'_, 'a> {
    fn open(&mut self, condition: Formula) -> usize {
        let (variables, adds, deletes) = Default::default();
        self.effects.push(Effect { variables, condition, adds, deletes });
        self.effects.len() - 1
    }

    fn read(&mut self, sexp: Sexp<'a>, into: usize) -> Result<()> {
        if sexp.expect_list("an effect")?.next().is_none() {
            return Ok(());
        }
        let is_atom = !sexp.rest().any(Sexp::is_list);
        deep(|| match sexp.head().unwrap_or_default() {
            "and" => sexp.rest().try_for_each(|part| self.read(part, into)),
            "not" if !is_atom => self.change(sexp.operands::<1>()?[0], into, false),
            "forall" if !is_atom => {
                let [variables, body] = sexp.operands()?;
                let variables = self.scope.declare(variables.expect_list("variables")?)?;
                let inner = self.open(self.effects[into].condition.clone());
                self.variables.extend_from_slice(&variables);
                self.read(body, inner)?;
                self.variables.truncate(self.variables.len() - variables.len());
                self.scope.forget(&variables);
                Ok(())
            }
            "when" if !is_atom => {
                let [condition, body] = sexp.operands()?;
                let outer = &self.effects[into];
                let both = Node::And(vec![outer.condition.clone(), self.scope.formula(condition)?]);
                let inner = self.open(Formula::new(both, condition.span()));
                self.read(body, inner)
            }
            "increase" if !is_atom => self.read_cost(sexp, into),
            "decrease" | "assign" | "scale-up" | "scale-down" if !is_atom => {
                Err(sexp.unsupported("numeric effects"))
            }
            head @ ("oneof" | "probabilistic") if !is_atom => {
                Err(sexp.unsupported(&format!("non-deterministic effects (`{head}`)")))
            }
            head @ ("or" | "imply" | "exists") => {
                Err(sexp.error(format!("`{head}` cannot be used in an effect")))
            }
            _ => self.change(sexp, into, true),
        })
    }

    fn change(&mut self, sexp: Sexp<'a>, into: usize, is_add: bool) -> Result<()> {
        let atom = self.scope.atom(sexp)?;
        if self.scope.model.predicates[atom.predicate].stratum.is_some() {
            return Err(sexp.error("an action cannot change a derived predicate"));
        }
        let effect = &mut self.effects[into];
        // Copied only for the levels that change something, or deep nesting would be quadratic.
        if effect.variables.len() < self.variables.len() {
            self.copied += self.variables.len();
            if self.copied > limits::EFFECT_VARIABLES {
                let limit = limits::EFFECT_VARIABLES;
                return Err(sexp.unsupported(&format!(
                    "effects whose nesting of `forall` repeats more than the limit of {limit} variables"
                )));
            }
            effect.variables = self.variables.clone();
        }
        if is_add { &mut effect.adds } else { &mut effect.deletes }.push(atom);
        Ok(())
    }

    fn read_cost(&mut self, sexp: Sexp<'a>, into: usize) -> Result<()> {
        let [target, amount] = sexp.operands()?;
        if target.head().or(target.word()) != Some(TOTAL_COST) {
            return Err(sexp.unsupported("numeric effects on anything but `total-cost`"));
        }
        if into != 0 {
            return Err(sexp.unsupported("conditional action costs"));
        }
        let functions = &self.scope.model.functions;
        let term = match amount.head() {
            None => CostTerm::Constant(cost_number(amount)?),
            Some("+" | "-" | "*" | "/" | TOTAL_COST) => {
                return Err(amount.unsupported("numeric expressions in costs"));
            }
            Some(name) => {
                let function = functions.find(name).ok_or_else(|| {
                    amount
                        .error(format!("unknown function `{name}`"))
                        .suggest(name, functions.names())
                })?;
                let terms = self.scope.terms(amount, functions[function].arity)?;
                CostTerm::Function(FunctionId::new(function), terms)
            }
        };
        self.costs.push(term);
        Ok(())
    }
}

pub fn cost_number(sexp: Sexp<'_>) -> Result<Cost> {
    match sexp.word_or_empty().parse::<f64>() {
        Ok(value) if value.fract() == 0.0 && (0.0..=f64::from(i32::MAX)).contains(&value) => {
            Ok(value as Cost)
        }
        Ok(_) => {
            Err(sexp.unsupported("numeric values other than whole numbers from 0 to 2147483647"))
        }
        Err(_) => Err(sexp.error("expected a number")),
    }
}
