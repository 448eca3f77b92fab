//! Conditions opened up, so that their variables can be searched for.

use crate::pddl::{Formula, Node, Variable};

/// A formula or, with `false`, its negation.
pub type Signed<'f> = (&'f Formula, bool);

/// Whether it is a disjunction or says that something exists.
pub fn is_choice((formula, positive): Signed<'_>) -> bool {
    matches!(
        (formula.node(), positive),
        (Node::Or(_) | Node::Exists(..), true) | (Node::And(_) | Node::Forall(..), false)
    )
}

/// A condition as "there are values of these variables for which all these parts hold".
pub struct Query<'f> {
    pub variables: Vec<&'f Variable>,
    pub parts: Vec<Signed<'f>>,
}

impl<'f> Query<'f> {
    pub fn new(mut variables: Vec<&'f Variable>, formula: &'f Formula, positive: bool) -> Self {
        let (mut pending, mut parts) = (vec![(formula, positive)], Vec::new());
        while let Some((formula, positive)) = pending.pop() {
            match (formula.node(), positive) {
                (Node::Not(body), _) => pending.push((body, !positive)),
                (Node::And(operands), true) | (Node::Or(operands), false) => {
                    pending.extend(operands.iter().rev().map(|operand| (operand, positive)));
                }
                // Opening a quantifier that has siblings would multiply their solutions.
                (Node::Exists(more, body), true) | (Node::Forall(more, body), false)
                    if parts.is_empty() && pending.is_empty() =>
                {
                    variables.extend(more);
                    pending.push((body, positive));
                }
                _ => parts.push((formula, positive)),
            }
        }
        Self { variables, parts }
    }
}
