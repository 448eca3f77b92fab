//! Conditions as a pattern sees them. A hidden fact may be whatever helps, unless a visible fact
//! that it never holds together with is true.

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use super::subject::Subject;
use crate::base::bits::{self, Word};
use crate::task::{Expr, FactId, Literal};

/// Inside a formula, a hidden fact is ruled out by at most this many visible ones.
const MAX_RIVALS: usize = 32;

pub struct View<'a> {
    subject: Subject<'a>,
    pattern: &'a Pattern,
    /// The positions of the visible members of each mutex group.
    members: FxHashMap<u32, Vec<usize>>,
    rivals: FxHashMap<Literal, Vec<Word>>,
    /// What all this has taken.
    pub work: usize,
}

impl<'a> View<'a> {
    pub fn new(subject: Subject<'a>, pattern: &'a Pattern) -> Self {
        let mut members = FxHashMap::<_, Vec<_>>::default();
        for (position, &fact) in pattern.facts.iter().enumerate() {
            subject
                .groups_of(fact)
                .for_each(|(id, _)| members.entry(id).or_default().push(position));
        }
        Self { subject, pattern, members, rivals: FxHashMap::default(), work: 0 }
    }

    /// A visible literal, over the bits of a key.
    pub fn visible(&self, literal: Literal) -> Option<Literal> {
        let position = self.pattern.position(literal.fact())?;
        Some(Literal::new(FactId::new(position), literal.is_positive()))
    }

    /// The visible facts that are false wherever a hidden literal holds, as bits of a key.
    pub fn rivals(&mut self, hidden: Literal) -> &[Word] {
        let Self { subject, pattern, members, rivals, work } = self;
        rivals.entry(hidden).or_insert_with(|| {
            let mut found = vec![0; bits::words_for(pattern.facts.len())];
            let groups = subject.groups_of(hidden.fact()).filter(|_| hidden.is_positive());
            for &position in groups.filter_map(|(id, _)| members.get(&id)).flatten() {
                bits::set(&mut found, position);
            }
            if let Some(pairs) = subject.pairs {
                *work += pattern.facts.len();
                for (position, &fact) in pattern.facts.iter().enumerate() {
                    if pairs.are_apart(hidden, Literal::new(fact, true)) {
                        bits::set(&mut found, position);
                    }
                }
            }
            found
        })
    }

    /// A condition on keys that holds wherever `condition` does.
    pub fn possibly(&mut self, condition: &Expr) -> Expr {
        condition.substitute(&mut |literal| match self.subject.catalogue.definition(literal) {
            Some(definition) => definition.substitute(&mut |inner| self.literal(inner)),
            None => self.literal(literal),
        })
    }

    fn literal(&mut self, literal: Literal) -> Expr {
        /// Most of it goes into building the new formula.
        const LITERAL_WORK: usize = 20;
        self.work += LITERAL_WORK;
        if let Some(visible) = self.visible(literal) {
            return visible.into();
        }
        let rivals = bits::ones(self.rivals(literal)).take(MAX_RIVALS);
        Expr::and(rivals.map(|position| Literal::new(FactId::new(position), false).into()))
    }
}
