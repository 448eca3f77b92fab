//! Ground temporal formulas in negation normal form, with equal subformulas shared.
//!
//! The past uses the nodes of the future, mirrored in time: `Next` is then "yesterday" and `Until`
//! is "since". Every rewriting holds in both tenses.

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

/// Whether traces end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Horizon {
    Finite,
    Infinite,
}

/// The positions that an operator looks at: those `from` to `to` steps away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub tense: Tense,
    pub from: u32,
    pub to: u32,
}

pub const FUTURE: Window = Window::whole(Tense::Future);

impl Window {
    /// Every position from this one on, or back.
    pub const fn whole(tense: Tense) -> Self {
        Self { tense, from: 0, to: u32::MAX }
    }

    pub fn is_bounded(self) -> bool {
        self.to < u32::MAX
    }

    /// The same positions, seen from `steps` steps nearer to them.
    pub fn after(self, steps: u32) -> Self {
        Self { from: self.from.saturating_sub(steps), to: self.to - steps, ..self }
    }

    pub fn covers(self, other: Self) -> bool {
        self.tense == other.tense && self.from <= other.from && other.to <= self.to
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ltlf {
    /// A condition on one state.
    State(Expr),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Next(Tense, FormulaId),
    WeakNext(Tense, FormulaId),
    /// The second operand holds somewhere in the window, and the first all the way there.
    Until(Window, [FormulaId; 2]),
    Release(Window, [FormulaId; 2]),
    Final(FormulaId),
}

impl Ltlf {
    pub fn operands(&self) -> &[FormulaId] {
        match self {
            Self::State(_) => &[],
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Next(_, body) | Self::WeakNext(_, body) | Self::Final(body) => {
                std::slice::from_ref(body)
            }
            Self::Until(_, pair) | Self::Release(_, pair) => pair,
        }
    }

    pub fn map_operands(&self, map: impl Fn(FormulaId) -> FormulaId) -> Self {
        match *self {
            Self::State(_) => self.clone(),
            Self::And(ref parts) => Self::And(parts.iter().copied().map(map).collect()),
            Self::Or(ref parts) => Self::Or(parts.iter().copied().map(map).collect()),
            Self::Next(tense, body) => Self::Next(tense, map(body)),
            Self::WeakNext(tense, body) => Self::WeakNext(tense, map(body)),
            Self::Until(window, pair) => Self::Until(window, pair.map(map)),
            Self::Release(window, pair) => Self::Release(window, pair.map(map)),
            Self::Final(body) => Self::Final(map(body)),
        }
    }

    /// That of the operator itself, if it is temporal.
    pub fn tense(&self) -> Option<Tense> {
        match *self {
            Self::State(_) | Self::And(_) | Self::Or(_) => None,
            Self::Next(tense, _) | Self::WeakNext(tense, _) => Some(tense),
            Self::Until(window, _) | Self::Release(window, _) => Some(window.tense),
            Self::Final(_) => Some(Tense::Future),
        }
    }

    /// The window of an operator that counts steps.
    pub fn bounds(&self) -> Option<Window> {
        let (Self::Until(window, _) | Self::Release(window, _)) = *self else { return None };
        window.is_bounded().then_some(window)
    }

    /// Whether it holds where the positions that it looks at do not exist.
    pub fn is_weak(&self) -> bool {
        matches!(self, Self::WeakNext(..) | Self::Release(..))
    }
}

pub const TRUE: FormulaId = FormulaId::new(0);
pub const FALSE: FormulaId = FormulaId::new(1);

/// What is known of a formula from its form.
#[derive(Clone, Copy)]
pub struct Traits {
    pub has_future: bool,
    pub has_past: bool,
    eventuality: [bool; 2],
}

impl Traits {
    /// `known` covers the operands.
    pub fn of(node: &Ltlf, known: &[Self]) -> Self {
        let operands = || node.operands().iter().map(|&part| known[part]);
        let is_eventuality = |tense| match *node {
            Ltlf::State(ref expr) => matches!(expr, Expr::True | Expr::False),
            _ if node.tense().is_some_and(|own| own != tense) || node.bounds().is_some() => false,
            Ltlf::And(_) | Ltlf::Or(_) | Ltlf::Next(..) => {
                operands().all(|part| part.is_eventuality(tense))
            }
            Ltlf::Until(_, [left, _]) => left == TRUE,
            Ltlf::Final(_) => true,
            Ltlf::Release(_, [left, right]) => left == FALSE && known[right].is_eventuality(tense),
            Ltlf::WeakNext(..) => false,
        };
        Self {
            has_future: node.tense() == Some(Tense::Future) || operands().any(|own| own.has_future),
            has_past: node.tense() == Some(Tense::Past) || operands().any(|own| own.has_past),
            eventuality: [Tense::Future, Tense::Past].map(is_eventuality),
        }
    }

    /// Whether, if it holds at some position, it also holds at every earlier one, as `F p` does.
    /// In the past, at every later one, as `O p` does.
    pub fn is_eventuality(self, tense: Tense) -> bool {
        self.eventuality[tense as usize]
    }
}

pub struct Arena {
    pub nodes: Vec<Ltlf>,
    pub traits: Vec<Traits>,
    pub horizon: Horizon,
    numbers: FxHashMap<Ltlf, FormulaId>,
}

impl Arena {
    pub fn new(horizon: Horizon) -> Self {
        let (nodes, traits, numbers) = Default::default();
        let mut arena = Self { nodes, traits, horizon, numbers };
        arena.state(Expr::True);
        arena.state(Expr::False);
        arena
    }

    fn intern(&mut self, node: Ltlf) -> FormulaId {
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.traits.push(Traits::of(node, &self.traits));
            self.nodes.push(node.clone());
            FormulaId::new(self.nodes.len() - 1)
        })
    }

    fn is_endless(&self, tense: Tense) -> bool {
        (self.horizon, tense) == (Horizon::Infinite, Tense::Future)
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

    pub fn next(&mut self, tense: Tense, strong: bool, body: FormulaId) -> FormulaId {
        match (strong, body) {
            (true, FALSE) | (false, TRUE) => body,
            (_, TRUE | FALSE) if self.is_endless(tense) => body,
            (false, _) if !self.is_endless(tense) => self.intern(Ltlf::WeakNext(tense, body)),
            _ => self.intern(Ltlf::Next(tense, body)),
        }
    }

    pub fn until(&mut self, window: Window, left: FormulaId, right: FormulaId) -> FormulaId {
        let repeats = !window.is_bounded()
            && matches!(self.nodes[right], Ltlf::Until(own, [inner, _]) if own == window && inner == left);
        let adds_nothing = self.traits[right].is_eventuality(window.tense)
            || repeats
            || left == FALSE
            || left == right
            || window.to == 0;
        match (window.from, window.to) {
            (0, _) if adds_nothing => right,
            _ if left == FALSE || right == FALSE => FALSE,
            (1, 1) if left == TRUE => self.next(window.tense, true, right),
            _ => self.intern(Ltlf::Until(window, [left, right])),
        }
    }

    pub fn release(&mut self, window: Window, left: FormulaId, right: FormulaId) -> FormulaId {
        let repeats = match self.nodes[right] {
            _ if window.is_bounded() => false,
            // The last position has no next one.
            Ltlf::Next(own, _) if own == window.tense && left == FALSE && !self.is_endless(own) => {
                return FALSE;
            }
            Ltlf::Release(own, [inner, _]) => own == window && (inner == FALSE || inner == left),
            _ => false,
        };
        let adds_nothing =
            right == FALSE || repeats || left == TRUE || left == right || window.to == 0;
        match (window.from, window.to) {
            (0, _) if adds_nothing => right,
            _ if left == TRUE || right == TRUE => TRUE,
            (1, 1) if left == FALSE => self.next(window.tense, false, right),
            _ => self.intern(Ltlf::Release(window, [left, right])),
        }
    }

    /// Where traces do not end, this is `F G`.
    pub fn at_end(&mut self, body: FormulaId) -> FormulaId {
        match self.nodes[body] {
            Ltlf::State(Expr::True | Expr::False) | Ltlf::Final(_) => body,
            _ if self.horizon == Horizon::Finite => self.intern(Ltlf::Final(body)),
            _ => {
                let lasting = self.release(FUTURE, FALSE, body);
                self.until(FUTURE, TRUE, lasting)
            }
        }
    }

    /// The condition, if `formula` is what [`at_end`](Self::at_end) makes of one.
    pub fn closing_condition(&self, formula: FormulaId) -> Option<FormulaId> {
        let body = match (&self.nodes[formula], self.horizon) {
            (&Ltlf::Final(body), _) => body,
            (&Ltlf::Until(FUTURE, [TRUE, lasting]), Horizon::Infinite) => match self.nodes[lasting]
            {
                Ltlf::Release(FUTURE, [FALSE, body]) => body,
                _ => return None,
            },
            _ => return None,
        };
        matches!(self.nodes[body], Ltlf::State(_)).then_some(body)
    }
}
