//! Between BDDs over letters and expressions.

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet};

use crate::base::deep;
use crate::task::{Expr, FactId, Literal};

/// A guard with more paths than this, to true and to false, is not written as a normal form.
const MAX_PATHS: f64 = 64.0;

/// A lazy factor does not list an edge whose guard has more terms than this.
pub const MAX_LAZY_TERMS: f64 = 256.0;

/// Most operands in a translation are constants, for which the library has no short cut.
pub fn and(left: &Bdd, right: &Bdd) -> Bdd {
    match (left.as_bool(), right.as_bool()) {
        (Some(true), _) | (_, Some(false)) => right.clone(),
        (Some(false), _) | (_, Some(true)) => left.clone(),
        _ => left.and(right),
    }
}

pub fn or(left: &Bdd, right: &Bdd) -> Bdd {
    match (left.as_bool(), right.as_bool()) {
        (Some(false), _) | (_, Some(true)) => right.clone(),
        (Some(true), _) | (_, Some(false)) => left.clone(),
        _ => left.or(right),
    }
}

/// The cases in which `guard` is false and true, those that cannot occur left out.
pub fn split<T>(guard: Bdd, if_true: T, if_false: T) -> Vec<(Bdd, T)> {
    match guard.as_bool() {
        Some(true) => vec![(guard, if_true)],
        Some(false) => vec![(guard.not(), if_false)],
        None => vec![(guard.not(), if_false), (guard, if_true)],
    }
}

/// The BDD of `expr`, or `None` if it grows past `limit` nodes.
pub fn to_bdd(expr: &Expr, variables: &BddVariableSet, limit: usize) -> Option<Bdd> {
    if let Expr::Literal(literal) = expr {
        return Some(
            variables
                .mk_literal(BddVariable::from_index(literal.fact().index()), literal.is_positive()),
        );
    }
    let all = matches!(expr, Expr::True | Expr::And(_));
    let neutral = if all { variables.mk_true() } else { variables.mk_false() };
    expr.operands().iter().rev().try_fold(neutral, |rest, part| {
        let part = deep(|| to_bdd(part, variables, limit))?;
        Some(if all { and(&part, &rest) } else { or(&part, &rest) })
            .filter(|bdd| bdd.size() <= limit)
    })
}

/// How many terms the smaller of the guard's two normal forms has at most.
pub fn terms(guard: &Bdd) -> f64 {
    let [to_false, to_true] = paths(guard);
    to_false.min(to_true)
}

fn paths(guard: &Bdd) -> [f64; 2] {
    let mut counts = vec![[1.0, 0.0], [0.0, 1.0]];
    for node in guard.pointers().skip(2) {
        let (low, high) = (
            counts[guard.low_link_of(node).to_index()],
            counts[guard.high_link_of(node).to_index()],
        );
        counts.push([low[0] + high[0], low[1] + high[1]]);
    }
    counts[guard.root_pointer().to_index()]
}

/// The paper's goal expression: the required literals and a disjunctive rest.
pub fn to_expr(guard: &Bdd) -> Expr {
    let Some(required) = guard.necessary_clause() else { return Expr::False };
    if guard.is_true() || guard.is_clause() {
        return cube(&required);
    }
    let rest = restricted(guard, &required.to_values());
    let [to_false, to_true] = paths(&rest);
    // The library's optimizer takes seconds to find that a long cube is a cube.
    let terms = |bdd: &Bdd| if bdd.is_clause() { bdd.to_dnf() } else { bdd.to_optimized_dnf() };
    let normal_form = |bdd: &Bdd| Expr::or(terms(bdd).iter().map(cube));
    let rest = if to_true <= MAX_PATHS && to_true <= 2.0 * to_false {
        normal_form(&rest)
    } else if to_false <= MAX_PATHS {
        normal_form(&rest.not()).negated()
    } else {
        let variable = rest.var_of(rest.root_pointer());
        let branch = |value| {
            let literal = Literal::new(FactId::new(variable.to_index()), value).into();
            Expr::and([literal, deep(|| to_expr(&restricted(&rest, &[(variable, value)])))])
        };
        Expr::or([branch(true), branch(false)])
    };
    Expr::and([cube(&required), rest])
}

/// `restrict` can leave a BDD that is not canonical; a binary operation rebuilds it.
fn restricted(guard: &Bdd, values: &[(BddVariable, bool)]) -> Bdd {
    let rest = guard.restrict(values);
    rest.and(&rest)
}

fn cube(values: &BddPartialValuation) -> Expr {
    let literal = |(variable, value): (BddVariable, bool)| {
        Literal::new(FactId::new(variable.to_index()), value).into()
    };
    Expr::and(values.to_values().into_iter().map(literal))
}
