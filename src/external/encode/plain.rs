//! An encoding whose conditions are all conjunctions of literals. PRP and PR2 evaluate no axioms,
//! which a disjunction in the goal would become, and fail on one in an effect or on a negative goal.

use super::encoding::{Addition, Effect, Encoding};
use crate::base::deep;
use crate::base::error::{Error, Result};
use crate::task::Expr;

/// The most effects that one may be split into.
const MAX_CASES: usize = 4_096;

impl Encoding {
    /// A violation is recorded by an effect, and bars every further step. If the goal is more than
    /// atoms, a last action evaluates it.
    pub fn with_plain_conditions(mut self) -> Result<Self> {
        if !is_plain(&self.every_action.precondition) {
            let lives = self.declare("goal_possible", Vec::new(), true);
            self.every_action.precondition = lives.into();
            self.every_action.effects.extend(self.violations.drain(..).map(|when| (when, !lives)));
            self.goal = Expr::and([self.goal, lives.into()]);
        }
        self.every_action.effects = split(&self.every_action.effects)?;
        let atom = |part: &Expr| part.literal().filter(|literal| literal.is_positive());
        if self.goal.conjuncts().iter().all(|part| atom(part).is_some()) {
            return Ok(self);
        }
        let finished = self.declare("finished", Vec::new(), false);
        let (mut effects, mut goal) = (vec![(Expr::True, finished)], Vec::new());
        for part in self.goal.clone().conjuncts() {
            let literal = atom(part).unwrap_or_else(|| {
                let met = self.declare("accepted", vec![format!("part{}", effects.len())], false);
                effects.push((part.clone(), met));
                met
            });
            goal.push(literal.into());
        }
        let running = Expr::from(!finished);
        self.every_action.precondition =
            Expr::and([self.every_action.precondition, running.clone()]);
        self.check = Some(Addition { precondition: running, effects: split(&effects)? });
        Ok(self.with_goal(Expr::and(goal)))
    }
}

fn is_plain(expr: &Expr) -> bool {
    expr.conjuncts().iter().all(|part| part.literal().is_some())
}

fn split(effects: &[Effect]) -> Result<Vec<Effect>> {
    let mut all = Vec::new();
    for (condition, literal) in effects {
        all.extend(cases(condition)?.into_iter().map(|case| (case, *literal)));
    }
    Ok(all)
}

/// The disjunctive normal form.
fn cases(expr: &Expr) -> Result<Vec<Expr>> {
    if is_plain(expr) {
        return Ok(vec![expr.clone()]);
    }
    let is_conjunction = matches!(expr, Expr::And(_));
    let mut found = Vec::from_iter(is_conjunction.then_some(Expr::True));
    for operand in expr.operands() {
        let more = deep(|| cases(operand))?;
        let count =
            if is_conjunction { found.len() * more.len() } else { found.len() + more.len() };
        if count > MAX_CASES {
            return Err(Error::unsupported(format!(
                "a condition of the goal has more than the limit of {MAX_CASES} cases"
            ))
            .help("compile it with derived predicates"));
        }
        if is_conjunction {
            let joined =
                |left: Expr| more.iter().map(move |right| Expr::and([left.clone(), right.clone()]));
            found =
                found.into_iter().flat_map(joined).filter(|case| *case != Expr::False).collect();
        } else {
            found.extend(more);
        }
    }
    Ok(found)
}
