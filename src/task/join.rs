//! Join orders for the rules of the reachability analysis.

use rustc_hash::FxHashMap;

use crate::pddl::{Formula, Term, Variable};

/// A relation applied to terms. The relations are the predicates, then the action schemas, then
/// the derivation rules.
#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    pub relation: usize,
    pub terms: &'a [Term],
}

impl Pattern<'_> {
    pub fn is_ground(&self) -> bool {
        self.terms.iter().all(|term| matches!(term, Term::Object(_)))
    }
}

/// When `body` is reachable and no filter is false for static reasons, so are the `heads`.
#[derive(Clone, Default)]
pub struct Clause<'a> {
    pub variables: Vec<&'a Variable>,
    pub body: Vec<Pattern<'a>>,
    pub filters: Vec<&'a Formula>,
    pub heads: Vec<Pattern<'a>>,
}

/// What to do with one column of a matching tuple.
pub enum Column<'a> {
    Bind(usize, &'a Variable),
    Compare(usize, Term),
}

pub enum Step<'a> {
    /// Every term is known: look the tuple up.
    Test(Pattern<'a>),
    /// Go through the tuples that an index lists under the known terms.
    Scan {
        index: usize,
        key: Vec<Term>,
        columns: Vec<Column<'a>>,
    },
    /// No atom binds this variable: try each object of its type.
    Enumerate(&'a Variable),
    Filter(&'a Formula),
}

/// The indices that the joins need, by relation and key columns.
pub type IndexNumbers = FxHashMap<(usize, Vec<usize>), usize>;

pub struct Join<'a> {
    /// How the tuple that triggers the join binds variables.
    pub trigger: Vec<Column<'a>>,
    pub steps: Vec<Step<'a>>,
}

impl<'a> Clause<'a> {
    /// Orders the body greedily: tests first, then the atoms that are tied to what is known.
    pub fn join(&self, trigger: Option<usize>, indices: &mut IndexNumbers) -> Join<'a> {
        let mut free: FxHashMap<_, _> = self.variables.iter().map(|&v| (v.slot, v)).collect();
        let mut patterns = self.body.clone();
        let first = trigger.map(|at| patterns.remove(at));
        let trigger = first.map_or(Vec::new(), |first| columns(first, &[], &mut free));
        let mut filters: Vec<_> = self.filters.iter().map(|&f| (f, f.free_slots())).collect();
        let (mut steps, mut unseen) = (Vec::new(), self.variables.iter());
        loop {
            let is_free =
                |term: &Term| matches!(term, Term::Variable(slot) if free.contains_key(slot));
            let tests = patterns.extract_if(.., |pattern| !pattern.terms.iter().any(is_free));
            steps.extend(tests.map(Step::Test));
            let ready =
                filters.extract_if(.., |(_, slots)| !slots.iter().any(|s| free.contains_key(s)));
            steps.extend(ready.map(|(filter, _)| Step::Filter(filter)));

            let promise = |&at: &usize| {
                let terms = patterns[at].terms;
                let unknown = terms.iter().filter(|term| is_free(term)).count();
                (unknown == terms.len(), unknown, std::cmp::Reverse(terms.len()))
            };
            if let Some(next) = (0..patterns.len()).min_by_key(promise) {
                let pattern = patterns.remove(next);
                let known: Vec<_> =
                    (0..pattern.terms.len()).filter(|&at| !is_free(&pattern.terms[at])).collect();
                let key = known.iter().map(|&at| pattern.terms[at]).collect();
                let columns = columns(pattern, &known, &mut free);
                let count = indices.len();
                let index = *indices.entry((pattern.relation, known)).or_insert(count);
                steps.push(Step::Scan { index, key, columns });
            } else if let Some(variable) = unseen.find_map(|v| free.remove(&v.slot)) {
                steps.push(Step::Enumerate(variable));
            } else {
                return Join { trigger, steps };
            }
        }
    }
}

fn columns<'a>(
    pattern: Pattern<'a>,
    known: &[usize],
    free: &mut FxHashMap<usize, &'a Variable>,
) -> Vec<Column<'a>> {
    let column = |(at, &term): (usize, &Term)| {
        let variable = if let Term::Variable(slot) = term { free.remove(&slot) } else { None };
        variable.map_or(Column::Compare(at, term), |variable| Column::Bind(at, variable))
    };
    pattern.terms.iter().enumerate().filter(|(at, _)| !known.contains(at)).map(column).collect()
}
