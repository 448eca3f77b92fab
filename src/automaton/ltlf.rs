//! Ground LTLf in negation normal form, with equal subformulas shared.
//!
//! A pure-past formula uses the same nodes, mirrored in time: `Next` is then "yesterday" and
//! `Until` is "since". Every rewriting holds in both directions.

use rustc_hash::FxHashMap;

use crate::base::ids::ids;
use crate::task::Expr;

ids! {
    /// Operands have lower numbers than the formulas that use them.
    FormulaId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tense {
    Future,
    Past,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ltlf {
    /// A condition on one state.
    State(Expr),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Next(FormulaId),
    WeakNext(FormulaId),
    Until([FormulaId; 2]),
    Release([FormulaId; 2]),
    Final(FormulaId),
}

impl Ltlf {
    pub fn operands(&self) -> &[FormulaId] {
        match self {
            Self::State(_) => &[],
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Next(body) | Self::WeakNext(body) | Self::Final(body) => {
                std::slice::from_ref(body)
            }
            Self::Until(pair) | Self::Release(pair) => pair,
        }
    }

    pub fn map_operands(&self, map: impl Fn(FormulaId) -> FormulaId) -> Self {
        match self {
            Self::State(_) => self.clone(),
            Self::And(parts) => Self::And(parts.iter().copied().map(map).collect()),
            Self::Or(parts) => Self::Or(parts.iter().copied().map(map).collect()),
            Self::Next(body) => Self::Next(map(*body)),
            Self::WeakNext(body) => Self::WeakNext(map(*body)),
            Self::Until(pair) => Self::Until(pair.map(map)),
            Self::Release(pair) => Self::Release(pair.map(map)),
            Self::Final(body) => Self::Final(map(*body)),
        }
    }
}

pub const TRUE: FormulaId = FormulaId::new(0);
pub const FALSE: FormulaId = FormulaId::new(1);

/// Whether a formula that holds at some position also holds at every earlier one, as `F p` does.
pub fn is_eventuality(node: &Ltlf, known: &[bool]) -> bool {
    match node {
        Ltlf::State(expr) => matches!(expr, Expr::True | Expr::False),
        Ltlf::And(_) | Ltlf::Or(_) | Ltlf::Next(_) => {
            node.operands().iter().all(|&part| known[part])
        }
        Ltlf::Until([left, _]) => *left == TRUE,
        Ltlf::Final(_) => true,
        Ltlf::Release([left, right]) => *left == FALSE && known[*right],
        Ltlf::WeakNext(_) => false,
    }
}

pub struct Arena {
    pub nodes: Vec<Ltlf>,
    pub eventuality: Vec<bool>,
    numbers: FxHashMap<Ltlf, FormulaId>,
}

impl Default for Arena {
    fn default() -> Self {
        let mut arena =
            Self { nodes: Vec::new(), eventuality: Vec::new(), numbers: FxHashMap::default() };
        arena.state(Expr::True);
        arena.state(Expr::False);
        arena
    }
}

impl Arena {
    fn intern(&mut self, node: Ltlf) -> FormulaId {
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.eventuality.push(is_eventuality(node, &self.eventuality));
            self.nodes.push(node.clone());
            FormulaId::new(self.nodes.len() - 1)
        })
    }

    pub fn state(&mut self, expr: Expr) -> FormulaId {
        self.intern(Ltlf::State(expr))
    }

    /// The conjunction if `all`, else the disjunction.
    pub fn junction(&mut self, all: bool, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        let (mut conditions, mut temporal) = (Vec::new(), Vec::new());
        for part in parts {
            let flattened = match (&self.nodes[part], all) {
                (Ltlf::And(inner), true) | (Ltlf::Or(inner), false) => &inner[..],
                _ => std::slice::from_ref(&part),
            };
            for &part in flattened {
                match &self.nodes[part] {
                    Ltlf::State(expr) => conditions.push(expr.clone()),
                    _ => temporal.push(part),
                }
            }
        }
        let condition = self.state(Expr::junction(all, conditions));
        let (neutral, decisive) = if all { (TRUE, FALSE) } else { (FALSE, TRUE) };
        if condition == decisive || temporal.is_empty() {
            return condition;
        }
        temporal.sort_unstable();
        temporal.dedup();
        if condition != neutral {
            temporal.insert(0, condition);
        }
        match temporal[..] {
            [single] => single,
            _ => self.intern(if all { Ltlf::And(temporal) } else { Ltlf::Or(temporal) }),
        }
    }

    pub fn next(&mut self, strong: bool, body: FormulaId) -> FormulaId {
        match (strong, body) {
            (true, FALSE) | (false, TRUE) => body,
            (true, _) => self.intern(Ltlf::Next(body)),
            (false, _) => self.intern(Ltlf::WeakNext(body)),
        }
    }

    pub fn until(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        let repeats = matches!(self.nodes[right], Ltlf::Until([inner, _]) if inner == left);
        if self.eventuality[right] || repeats || left == FALSE || left == right {
            return right;
        }
        self.intern(Ltlf::Until([left, right]))
    }

    pub fn release(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        // The last position has no next one.
        if left == FALSE && matches!(self.nodes[right], Ltlf::Next(_)) {
            return FALSE;
        }
        let repeats = matches!(self.nodes[right], Ltlf::Release([inner, _]) if inner == FALSE || inner == left);
        if matches!(right, TRUE | FALSE) || repeats || left == TRUE || left == right {
            return right;
        }
        self.intern(Ltlf::Release([left, right]))
    }

    pub fn at_end(&mut self, body: FormulaId) -> FormulaId {
        match self.nodes[body] {
            Ltlf::State(Expr::True | Expr::False) | Ltlf::Final(_) => body,
            _ => self.intern(Ltlf::Final(body)),
        }
    }
}
