//! Exit codes. They are Fast Downward's, which users' scripts know.

use super::signals;
use crate::api::Status;
use crate::base::error::{Error, ErrorKind};

pub const SUCCESS: u8 = 0;
pub const INVALID_PLAN: u8 = 1;
const UNSOLVABLE: u8 = 11;
const UNKNOWN: u8 = 12;
const OUT_OF_MEMORY: u8 = 22;
const TIMEOUT: u8 = 23;
const BAD_INPUT: u8 = 31;
const PLANNER_FAILED: u8 = 32;
const UNSUPPORTED: u8 = 34;
const INTERNAL: u8 = 35;

pub fn of_status(status: Status) -> u8 {
    match status {
        Status::Solved => SUCCESS,
        Status::Unsolvable => UNSOLVABLE,
        Status::Unknown => UNKNOWN,
        Status::Timeout => TIMEOUT,
        Status::OutOfMemory => OUT_OF_MEMORY,
        // As a shell reports a process that the signal killed.
        Status::Cancelled => 128 + signals::received(),
    }
}

pub fn of_error(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::Input => BAD_INPUT,
        ErrorKind::Unsupported => UNSUPPORTED,
        ErrorKind::Planner => PLANNER_FAILED,
        ErrorKind::Timeout => of_status(Status::Timeout),
        ErrorKind::OutOfMemory => of_status(Status::OutOfMemory),
        ErrorKind::Cancelled => of_status(Status::Cancelled),
        ErrorKind::Internal => INTERNAL,
    }
}
