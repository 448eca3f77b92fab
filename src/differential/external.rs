//! External planners against exhaustive search.
