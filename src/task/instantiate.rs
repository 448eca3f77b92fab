//! Lifted conditions to ground expressions.

use super::expr::Expr;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::{deep, limits, work};
use crate::logic::too_many_atoms;
use crate::pddl::{Binding, Formula, Leaf, Node, ObjectId, each_binding};

/// Gives the expression for an atom, a comparison or a `did`.
pub trait Lookup {
    fn expr(&mut self, leaf: Leaf<'_>) -> Result<Expr>;
}

impl<F: FnMut(Leaf<'_>) -> Result<Expr>> Lookup for F {
    fn expr(&mut self, leaf: Leaf<'_>) -> Result<Expr> {
        self(leaf)
    }
}

/// Expands quantifiers, pushes negations inward and folds constants.
pub struct Instantiator<'a, L> {
    pub(super) lookup: L,
    control: &'a Control,
    pub(super) arguments: Vec<ObjectId>,
    /// The literals made so far.
    pub size: usize,
    /// Whether they count as goal atoms or towards the size of the ground task.
    is_goal: bool,
}

impl<'a, L: Lookup> Instantiator<'a, L> {
    pub fn for_task(lookup: L, control: &'a Control) -> Self {
        Self { lookup, control, arguments: Vec::new(), size: 0, is_goal: false }
    }

    pub fn for_goal(lookup: L, control: &'a Control) -> Self {
        Self { is_goal: true, ..Self::for_task(lookup, control) }
    }

    /// Counts parts of the result against the limit on its size.
    pub fn grow(&mut self, parts: usize) -> Result<()> {
        self.size += parts;
        match self.is_goal {
            true if self.size > limits::GOAL_ATOMS => Err(too_many_atoms()),
            false if self.size > 10 * limits::GROUND_SIZE => Err(super::datalog::too_large()),
            _ => self.control.charge(work::LOOKUP * parts + work::LOOKUP),
        }
    }

    /// `formula` or its negation. It must have no temporal operator.
    pub fn expr(
        &mut self,
        formula: &Formula,
        positive: bool,
        binding: &mut Binding,
    ) -> Result<Expr> {
        let all = matches!(formula.node(), Node::And(_) | Node::Forall(..)) == positive;
        let mut parts = Vec::new();
        // Collects an operand, and tells whether the others still matter.
        let mut add = |this: &mut Self, part: &Formula, binding: &mut Binding| -> Result<bool> {
            let part = deep(|| this.expr(part, positive, binding))?;
            let decisive = part == Expr::from(!all);
            parts.extend(Some(part).filter(|part| *part != Expr::from(all)));
            Ok(!decisive)
        };
        match formula.node() {
            node @ (Node::Atom(_) | Node::Compare(_) | Node::Did(_)) => {
                let leaf = Leaf::of(node, binding, &mut self.arguments);
                let expr = leaf.map_or(Ok(Expr::False), |leaf| self.lookup.expr(leaf))?;
                let expr = if positive { expr } else { expr.negated() };
                return self.grow(usize::from(expr.literal().is_some())).map(|()| expr);
            }
            Node::Equal(left, right) => {
                self.grow(0)?;
                return Ok(((left.value(binding) == right.value(binding)) == positive).into());
            }
            Node::Not(body) => return deep(|| self.expr(body, !positive, binding)),
            Node::And(_) | Node::Or(_) => {
                for operand in formula.flattened().iter() {
                    if !add(self, operand, binding)? {
                        break;
                    }
                }
            }
            Node::Forall(variables, body) | Node::Exists(variables, body) => {
                each_binding(variables, binding, &mut |binding| {
                    self.grow(0).and_then(|()| add(self, body, binding))
                })?;
            }
            Node::Temporal(..) => unreachable!("the caller handles temporal operators"),
        }
        Ok(Expr::junction(all, parts))
    }
}
