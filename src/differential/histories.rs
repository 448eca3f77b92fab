//! Histories against exhaustive search.
