//! Reading numeric expressions and comparisons.

use super::Scope;
use crate::base::error::Result;
use crate::base::{deep, limits};
use crate::pddl::formula::Node;
use crate::pddl::quantity::{Arithmetic, Comparator, Comparison, Fluent, Quantity};
use crate::pddl::sexpr::Sexp;

impl<'a> Scope<'_, 'a> {
    /// Whether a word under `=` is a number or a function, rather than an object.
    pub(super) fn is_quantity(&self, sexp: Sexp<'a>) -> bool {
        let word = sexp.word_or_empty();
        self.model.object(word).is_none()
            && (self.model.function(word).is_some() || !matches!(sexp.number(), Ok(None)))
    }

    pub(super) fn comparison(&self, sexp: Sexp<'a>) -> Result<Node> {
        let comparator = sexp.head().and_then(Comparator::named);
        let comparator = comparator.ok_or_else(|| sexp.error("expected a comparison"))?;
        let [left, right] = sexp.operands()?;
        let (left, right) = (self.quantity(left)?, self.quantity(right)?);
        Ok(Node::Compare(Box::new(Comparison { comparator, left, right })))
    }

    /// A function without arguments may stand without parentheses.
    pub fn fluent(&self, sexp: Sexp<'a>) -> Result<Fluent> {
        let name = sexp.head().or(sexp.word());
        let name = name.ok_or_else(|| sexp.error("expected `(FUNCTION object …)`"))?;
        let function = self.model.function(name).ok_or_else(|| {
            sexp.error(format!("unknown function `{name}`"))
                .suggest(name, self.model.functions.names())
        })?;
        Ok(Fluent { function, terms: self.terms(sexp, self.model.functions[function].arity)? })
    }

    pub fn quantity(&self, sexp: Sexp<'a>) -> Result<Quantity> {
        self.nested(sexp, 0, false)
    }

    /// A quantity that may also use `total-time` and `is-violated`.
    pub fn measure(&self, sexp: Sexp<'a>) -> Result<Quantity> {
        self.nested(sexp, 0, true)
    }

    fn nested(&self, sexp: Sexp<'a>, depth: usize, is_metric: bool) -> Result<Quantity> {
        if let Some(number) = sexp.number()? {
            return Ok(Quantity::Constant(number));
        }
        if let Some(operation) = sexp.head().and_then(Arithmetic::named) {
            return deep(|| self.operation(operation, sexp, depth, is_metric));
        }
        match sexp.head().or(sexp.word()).unwrap_or_default() {
            name if self.model.function(name).is_some() => self.fluent(sexp).map(Quantity::Fluent),
            "total-time" if is_metric => Ok(Quantity::TotalTime),
            "is-violated" if is_metric => {
                let name = sexp.operands::<1>()?[0].expect_word("the name of a preference")?;
                Ok(Quantity::Violations(name.into()))
            }
            name @ ("total-time" | "is-violated") => {
                Err(sexp.error(format!("`{name}` belongs in `:metric`")))
            }
            name if name.starts_with('?') || self.model.object(name).is_some() => {
                Err(sexp.error(format!("expected a number, but `{name}` stands for an object")))
            }
            _ => self.fluent(sexp).map(Quantity::Fluent),
        }
    }

    fn operation(
        &self,
        operation: Arithmetic,
        sexp: Sexp<'a>,
        depth: usize,
        is_metric: bool,
    ) -> Result<Quantity> {
        if depth >= limits::QUANTITY_NESTING {
            let limit = limits::QUANTITY_NESTING;
            return Err(sexp.unsupported(&format!(
                "numeric expressions nested deeper than the limit of {limit}"
            )));
        }
        let operands = sexp.rest().map(|operand| self.nested(operand, depth + 1, is_metric));
        let mut operands = operands.collect::<Result<Vec<_>>>()?;
        match (operation, operands.len()) {
            (Arithmetic::Subtract, 1) => operands.insert(0, Quantity::whole(0)),
            (Arithmetic::Add | Arithmetic::Multiply, 1) => return Ok(operands.remove(0)),
            (Arithmetic::Add | Arithmetic::Multiply, 2..) | (_, 2) => {}
            (_, found) => return Err(sexp.wrong_count(2, found)),
        }
        Ok(Quantity::Operation(operation, operands))
    }
}
