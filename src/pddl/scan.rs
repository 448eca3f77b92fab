//! Text to a [`Tree`].

use std::sync::Arc;

use super::balance;
use super::sexpr::{Cell, Tree, too_deep};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::source::{Source, Span, fold_case, is_blank};

impl Tree {
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        Self::parse_span(source, Span::new(0, source.text.len()))
    }

    /// Reads only a part of the source.
    pub fn parse_span(source: &Arc<Source>, span: Span) -> Result<Self> {
        Self::read(source, span, false)
    }

    /// Also takes a comma inside a word for a space. Elsewhere, `cell-1,2` is one name.
    pub fn parse_splitting(source: &Arc<Source>) -> Result<Self> {
        Self::read(source, Span::new(0, source.text.len()), true)
    }

    fn read(source: &Arc<Source>, span: Span, splits_words: bool) -> Result<Self> {
        let folded = fold_case(&source.text);
        let mut tree = Self { source: source.clone(), folded, cells: Vec::new(), comma: None };
        let mut open: Vec<usize> = Vec::new();
        let (mut at, end) = (span.start as usize, span.end as usize);
        while let Some(c) = tree.folded[at..end].chars().next() {
            let here = Span::new(at, at + c.len_utf8());
            at = here.end as usize;
            match c {
                '(' if open.len() == limits::NESTING => return Err(too_deep().at(source, here)),
                '(' => {
                    open.push(tree.cells.len());
                    tree.cells.push(Cell { span: here, after: 0 });
                }
                ')' => match open.pop() {
                    Some(list) => tree.close(list, at),
                    None => return Err(balance::unopened(&tree, here)),
                },
                ';' => at += tree.folded[at..end].find('\n').unwrap_or(end - at),
                ',' => _ = tree.comma.get_or_insert(here),
                _ if is_blank(c) => {}
                _ => {
                    let ends_word = |c| {
                        matches!(c, '(' | ')' | ';' | '?')
                            || is_blank(c)
                            || splits_words && c == ','
                    };
                    let rest = &tree.folded[at..end];
                    at += rest[..rest.find(ends_word).unwrap_or(rest.len())]
                        .trim_end_matches(',')
                        .len();
                    let span = Span::new(here.start as usize, at);
                    tree.cells.push(Cell { span, after: tree.cells.len() as u32 + 1 });
                }
            }
        }
        if let Some(&innermost) = open.last() {
            open.iter().for_each(|&list| tree.close(list, end));
            return Err(balance::unclosed(tree.at(open[0]), tree.at(innermost), open.len()));
        }
        Ok(tree)
    }

    pub fn warning(&self) -> Option<Error> {
        let warning = Error::input("PDDL has no commas; they are read as spaces");
        Some(warning.at(&self.source, self.comma?))
    }

    fn close(&mut self, list: usize, end: usize) {
        self.cells[list].after = self.cells.len() as u32;
        self.cells[list].span.end = end as u32;
    }
}
