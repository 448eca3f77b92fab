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
        loop {
            at += count(&tree.folded.as_bytes()[at..end], |byte| byte.is_ascii_whitespace());
            let Some(c) = tree.folded[at..end].chars().next() else { break };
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
                    at += rest_of_word(&tree.folded[at..end], splits_words);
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

/// The length of what remains of a word at the start of `text`.
fn rest_of_word(text: &str, splits_words: bool) -> usize {
    // Nearly every word is of these bytes alone, and they need no decoding.
    let plain = count(text.as_bytes(), |byte| matches!(byte, b'-'..=b':' | b'_'..=b'z'));
    if matches!(text.as_bytes().get(plain), Some(b' ' | b')' | b'\n')) {
        return plain;
    }
    let ends_word =
        |c| matches!(c, '(' | ')' | ';' | '?') || is_blank(c) || splits_words && c == ',';
    text[..text.find(ends_word).unwrap_or(text.len())].trim_end_matches(',').len()
}

fn count(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !is_wanted(byte)).unwrap_or(bytes.len())
}
