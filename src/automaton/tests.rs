//! The automata against direct evaluation, and the paper's examples.

use std::sync::Arc;

use biodivine_lib_bdd::BddVariableSet;
use fastrand::Rng;

use super::{Budget, Product, guard};
use crate::base::control::Control;
use crate::base::source::Source;
use crate::check::read::Step;
use crate::check::validate::validate;
use crate::differential::generate::BOUNDED;
use crate::logic::{self, AtomMap, Goal};
use crate::pddl;
use crate::task::{ActionId, Expr, FactId, GroundTask, Literal};

/// A task in which one step can make any of `atoms` true or false, or all of them at once.
pub fn switchboard(atoms: &[&str]) -> GroundTask {
    let effect = |bits: usize| {
        let literal = |(at, atom)| {
            if bits >> at & 1 == 1 { format!("({atom})") } else { format!("(not ({atom}))") }
        };
        atoms.iter().enumerate().map(literal).collect::<String>()
    };
    let letters: Vec<_> = if atoms.len() <= 4 {
        (0..1 << atoms.len()).collect()
    } else {
        (0..atoms.len()).map(|at| 1 << at).collect()
    };
    let actions: String = letters
        .iter()
        .map(|&bits| format!("(:action set{bits} :effect (and {}))", effect(bits)))
        .collect();
    let predicates: String = atoms.iter().map(|atom| format!("({atom})")).collect();
    let domain =
        Source::new("d", &format!("(define (domain d) (:predicates {predicates}) {actions})"));
    let problem = Source::new("p", "(define (problem p) (:domain d) (:goal (and)))");
    let model = pddl::parse(&domain.unwrap(), &problem.unwrap()).unwrap();
    GroundTask::ground(Arc::new(model), Default::default(), &Control::default()).unwrap()
}

pub fn goal(task: &GroundTask, text: &str) -> Goal {
    let (formula, _) =
        logic::parse(&task.model, &Source::new("g", text).unwrap(), &AtomMap::default()).unwrap();
    Goal::new(&task.model, Some(formula)).unwrap()
}

pub fn product<'t>(task: &'t GroundTask, goal: &'t Goal) -> Product<'t> {
    Product::new(task, goal, &task.init, &Control::default()).unwrap().ok().unwrap()
}

const FUTURE: &[(&str, usize)] = &[
    ("next", 1),
    ("weak-next", 1),
    ("eventually", 1),
    ("eventually", 1),
    ("always", 1),
    ("final", 1),
    ("until", 2),
    ("weak-until", 2),
    ("release", 2),
    ("at-most-once", 1),
    ("sometime-before", 2),
    ("sometime-after", 2),
    ("within 2", 1),
    ("always-within 1", 2),
    ("hold-after 1", 1),
    ("hold-during 1 3", 1),
    ("hold-during 2 2", 1),
];
const PAST: &[(&str, usize)] =
    &[("yesterday", 1), ("weak-yesterday", 1), ("once", 1), ("historically", 1), ("since", 2)];

fn random_formula(rng: &mut Rng, operators: &[(&str, usize)], depth: usize) -> String {
    let (name, operands) = match rng.usize(..8) {
        _ if depth == 0 => {
            return ["(a)", "(b)", "(c)", "(a)", "(b)", "(c)", "(and)"][rng.usize(..7)].into();
        }
        0 => ("not", 1),
        1 | 2 => ("and", rng.usize(2..4)),
        3 => ("or", 2),
        _ => operators[rng.usize(..operators.len())],
    };
    let operand = |_| {
        let depth = depth - 1 - usize::from(depth > 1 && rng.usize(..4) == 0);
        random_formula(rng, operators, depth)
    };
    format!("({name} {})", (0..operands).map(operand).collect::<String>())
}

fn agrees_with_direct_evaluation(
    operators: &[(&str, usize)],
    budget: fn(&super::shape::Shape) -> Budget,
) {
    let (task, control) = (switchboard(&["a", "b", "c"]), Control::default());
    let (mut rng, mut verdicts) = (Rng::with_seed(7), [0, 0]);
    for round in 0..600 {
        let text = random_formula(&mut rng, operators, 1 + round % 4);
        let goal = goal(&task, &text);
        let product = Product::within(&task, &goal, &task.init, budget, &control).unwrap();
        for _ in 0..25 {
            let plan: Vec<_> = (0..rng.usize(..7)).map(|_| ActionId::new(rng.usize(..8))).collect();
            let steps: Vec<_> = plan
                .iter()
                .filter_map(|&action| Step::from_pddl(&task.action_name(action)))
                .collect();
            let expected = validate(&task.model, &task.model.init, &goal, &steps, &control)
                .unwrap()
                .fault
                .is_none();
            let accepts = |product: &Product<'_>| {
                let (mut state, mut next) = (product.start.clone(), Vec::new());
                let step = |&action: &ActionId| {
                    let is_alive = product.successor(&state, action, &mut next);
                    std::mem::swap(&mut state, &mut next);
                    is_alive
                };
                plan.iter().all(step) && product.is_accepting(&state)
            };
            assert_eq!(product.as_ref().is_ok_and(accepts), expected, "{text} on {plan:?}");
            verdicts[usize::from(expected)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 2_000), "{verdicts:?}");
}

fn nothing(_: &super::shape::Shape) -> Budget {
    Budget { states: 0, edges_per_state: 0, work: 0 }
}

#[test]
fn future_dfas_agree_with_direct_evaluation() {
    agrees_with_direct_evaluation(FUTURE, Budget::for_planning);
}

#[test]
fn past_dfas_agree_with_direct_evaluation() {
    agrees_with_direct_evaluation(PAST, Budget::for_planning);
}

#[test]
fn mixed_tenses_and_bounds_agree_with_direct_evaluation() {
    for operators in [[FUTURE, PAST, PAST].concat(), [&FUTURE[..9], PAST, BOUNDED].concat()] {
        agrees_with_direct_evaluation(&operators, Budget::for_planning);
        agrees_with_direct_evaluation(&operators, nothing);
    }
}

#[test]
fn a_lazy_factor_may_need_a_fact_true_and_false() {
    let (task, control) = (switchboard(&["a"]), Control::default());
    for text in ["F(a & X X !a)", "O(!a & Y Y a)", "F a & X(a U[2,3] (!a & F a))"] {
        let goal = goal(&task, text);
        let product = Product::within(&task, &goal, &task.init, nothing, &control).unwrap();
        let product = product.ok().unwrap_or_else(|| panic!("{text} was refuted"));
        for (id, at) in product.unfinished(&product.start) {
            assert!(product.factors[id].relaxed_goal(at).is_some_and(|own| *own != Expr::False));
        }
    }
}

#[test]
fn lazy_factors_agree_with_direct_evaluation() {
    agrees_with_direct_evaluation(FUTURE, nothing);
    agrees_with_direct_evaluation(PAST, nothing);
}

#[test]
fn conjunctions_under_eventualities_are_split() {
    let names: Vec<_> = (0..20).map(|number| format!("p{number}")).collect();
    let task = switchboard(&names.iter().map(String::as_str).collect::<Vec<_>>());
    for (outer, inner) in [("F(p0 & X(", "F"), ("O(p0 & Y(", "O")] {
        let events: Vec<_> = names[1..].iter().map(|name| format!("{inner} {name}")).collect();
        let goal = goal(&task, &format!("{outer}{}))", events.join(" & ")));
        let sizes: Vec<_> = product(&task, &goal)
            .factors
            .iter()
            .map(|factor| factor.explicit().map(<[_]>::len))
            .collect();
        assert_eq!(sizes, [Some(3); 19]);
    }
}

#[test]
fn what_has_happened_once_is_split_under_an_eventuality() {
    let task = switchboard(&["a", "b", "c"]);
    let goal = goal(&task, "F(O a & O b & O c)");
    assert_eq!(product(&task, &goal).factors.len(), 3);
}

#[test]
fn deadlines_have_one_state_for_each_step() {
    let task = switchboard(&["a", "b"]);
    let table = [
        ("(always-within 60 (a) (b))", 61),
        ("G(a -> F[0,1000] b)", 1001),
        ("G(a -> O[0,1000] b)", 1001),
    ];
    for (text, states) in table {
        let goal = goal(&task, text);
        assert_eq!(
            product(&task, &goal).factors[0].explicit().map(<[_]>::len),
            Some(states),
            "{text}"
        );
    }
}

#[test]
fn the_papers_guard_becomes_required_literals_and_a_disjunction() {
    let guard = BddVariableSet::new(&["a", "b", "c", "d", "e"])
        .eval_expression_string("(a & b & !d) | (a & c & !d) | (a & e)");
    let expr = guard::to_expr(&guard);
    let [a, b, c, d, e] =
        [0, 1, 2, 3, 4].map(|number| Expr::from(Literal::new(FactId::new(number), true)));
    let [required, rest] = expr.conjuncts() else { panic!("{expr:?}") };
    assert_eq!(*required, a);
    let expected = [Expr::and([b, d.negated()]), Expr::and([c, d.negated()]), e];
    assert!(
        rest.disjuncts().len() == 3 && expected.iter().all(|term| rest.disjuncts().contains(term)),
        "{rest:?}"
    );
}

#[test]
fn guards_survive_the_round_trip_through_expressions() {
    let (variables, mut rng) = (BddVariableSet::new_anonymous(12), Rng::with_seed(3));
    for round in 0..200 {
        let mut literal =
            || variables.mk_literal(variables.variables()[rng.usize(..12)], rng.bool());
        let mut guard = literal();
        for step in 0..round % 25 {
            guard = [
                guard.xor(&literal()),
                guard.or(&literal().and(&literal())),
                guard.and(&literal().or(&literal())),
            ][step % 3]
                .clone();
        }
        assert!(
            guard::to_bdd(&guard::to_expr(&guard), &variables, usize::MAX)
                .unwrap()
                .iff(&guard)
                .is_true()
        );
    }
}
