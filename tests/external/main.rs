//! External planners: the real ones, which `planners install` must have fetched, and mocks.

mod compile;
mod descriptions;
mod faults;
mod finding;
mod misreadings;
mod numeric;
mod random;
mod real;
mod support;
