//! A run whose actions have several outcomes.

use super::Stage;
use crate::api::outcome::{Outcome, Status};
use crate::base::error::Result;
use crate::tide::Record;

pub fn solve(_stage: Stage<'_>, _record: &mut Record, _outcome: &mut Outcome) -> Result<Status> {
    todo!()
}
