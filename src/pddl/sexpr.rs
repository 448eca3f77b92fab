//! S-expressions in one flat array, so that neither reading nor dropping them recurses.

use std::sync::Arc;

use super::number;
use super::quantity::Number;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::source::{Source, Span};

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub span: Span,
    /// The index just past this cell's descendants.
    pub after: u32,
}

/// The expressions of one text, in lower case.
pub struct Tree {
    pub source: Arc<Source>,
    pub(super) folded: String,
    pub(super) cells: Vec<Cell>,
    /// The first comma that was read as a space.
    pub(super) comma: Option<Span>,
}

impl Tree {
    pub(super) fn at(&self, index: usize) -> Sexp<'_> {
        Sexp { tree: self, index }
    }

    pub fn roots(&self) -> Items<'_> {
        Items { tree: self, next: 0, end: self.cells.len() }
    }
}

pub fn too_deep() -> Error {
    Error::unsupported(format!("nesting is deeper than the limit of {} levels", limits::NESTING))
}

/// A word or a list.
#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    tree: &'a Tree,
    index: usize,
}

impl<'a> Sexp<'a> {
    pub fn span(self) -> Span {
        self.tree.cells[self.index].span
    }

    pub fn source(self) -> &'a Arc<Source> {
        &self.tree.source
    }

    pub fn is_list(self) -> bool {
        self.tree.folded.as_bytes()[self.span().start as usize] == b'('
    }

    pub fn word(self) -> Option<&'a str> {
        (!self.is_list()).then(|| &self.tree.folded[self.span().range()])
    }

    pub fn word_or_empty(self) -> &'a str {
        self.word().unwrap_or_default()
    }

    /// `None` if it is not a number.
    pub fn number(self) -> Result<Option<Number>> {
        number::parse(self.word_or_empty()).map_err(|error| error.at(self.source(), self.span()))
    }

    /// The items of a list; none for a word.
    pub fn items(self) -> Items<'a> {
        let end = self.tree.cells[self.index].after as usize;
        Items { tree: self.tree, next: self.index + 1, end }
    }

    /// The word that a list starts with.
    pub fn head(self) -> Option<&'a str> {
        self.items().next()?.word()
    }

    /// The items after the head.
    pub fn rest(self) -> Items<'a> {
        let mut items = self.items();
        items.next();
        items
    }

    /// This expression and all inside it, in reading order.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index..self.tree.cells[self.index].after as usize).map(|index| self.tree.at(index))
    }

    /// Whether this word occurs in its text, perhaps in a comment or as part of another.
    pub fn may_mention(self, word: &str) -> bool {
        self.tree.folded[self.span().range()].contains(word)
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source(), self.span())
    }

    pub fn unsupported(self, feature: &str) -> Error {
        Error::unsupported(format!("{feature} are not supported")).at(self.source(), self.span())
    }

    pub fn expect_word(self, what: &str) -> Result<&'a str> {
        self.word().ok_or_else(|| self.error(format!("expected {what}, found a list")))
    }

    pub fn expect_list(self, what: &str) -> Result<Items<'a>> {
        match self.word() {
            Some(word) => {
                Err(self.error(format!("expected {what} in parentheses, found `{word}`")))
            }
            None => Ok(self.items()),
        }
    }

    /// The items after the head, which must be exactly `N`.
    pub fn operands<const N: usize>(self) -> Result<[Self; N]> {
        let found: Vec<_> = self.rest().collect();
        found.try_into().map_err(|found: Vec<_>| self.wrong_count(N, found.len()))
    }

    pub fn wrong_count(self, expected: usize, found: usize) -> Error {
        let (head, plural) =
            (self.head().unwrap_or_default(), if expected == 1 { "" } else { "s" });
        self.error(format!("`{head}` takes {expected} argument{plural}, but has {found} here"))
    }
}

#[derive(Clone)]
pub struct Items<'a> {
    tree: &'a Tree,
    next: usize,
    end: usize,
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexp<'a>;

    fn next(&mut self) -> Option<Sexp<'a>> {
        (self.next < self.end).then(|| {
            let item = self.tree.at(self.next);
            self.next = self.tree.cells[self.next].after as usize;
            item
        })
    }
}
