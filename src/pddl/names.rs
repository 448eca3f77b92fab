//! Tables of named things.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

/// Items numbered in order of declaration, and found by name.
#[derive(Clone)]
pub struct Names<T> {
    names: Vec<String>,
    items: Vec<T>,
    numbers: FxHashMap<String, usize>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { names: Vec::new(), items: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T> Names<T> {
    /// The number of `name`, which is declared as `item` if it is new.
    pub fn declare(&mut self, name: &str, item: T) -> usize {
        self.find(name).unwrap_or_else(|| {
            self.numbers.insert(name.to_owned(), self.len());
            self.names.push(name.to_owned());
            self.items.push(item);
            self.len() - 1
        })
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }
}

impl<T, I> Index<I> for Names<T>
where
    Vec<T>: Index<I, Output = T>,
{
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id]
    }
}

impl<T, I> IndexMut<I> for Names<T>
where
    Vec<T>: IndexMut<I, Output = T>,
{
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id]
    }
}
