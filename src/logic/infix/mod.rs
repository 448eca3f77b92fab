//! Formulas in infix, and in the prefix form that Lang2LTL writes.

mod atoms;
mod grammar;
mod numeric;
mod operators;
mod parser;
mod spelling;
pub mod tokens;
pub mod vocabulary;

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::pddl::Formula;
use parser::{Notation, Parser};
use vocabulary::Vocabulary;

/// The second result is a warning.
pub fn parse(
    source: &Arc<Source>,
    vocabulary: &mut Vocabulary<'_>,
) -> Result<(Formula, Option<Error>)> {
    let mut parser = Parser::new(source, vocabulary)?;
    let mut result = parser.whole(Notation::Infix);
    // `i` and `e` are operators only where the formula does not read without.
    for with_letters in [false, true] {
        let notation = Notation::Prefix { with_letters };
        if result.is_err() && parser.starts_with_binary(notation) {
            let attempt = parser.whole(notation);
            if attempt.is_ok() || !with_letters {
                result = attempt;
            }
        }
    }
    Ok((result?, parser.warning))
}
