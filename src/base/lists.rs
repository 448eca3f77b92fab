//! Many short lists in one allocation.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Lists numbered from zero, stored end to end.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    ends: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { ends: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Groups items by list number, keeping their order.
    pub fn group(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut ends = vec![0u32; count + 1];
        pairs.clone().for_each(|(list, _)| ends[list + 1] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut items = vec![T::default(); total as usize];
        pairs.for_each(|(list, item)| {
            items[ends[list + 1] as usize] = item;
            ends[list + 1] += 1;
        });
        Self { ends, items }
    }
}

impl<T> Lists<T> {
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.ends.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    pub fn total_items(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.ends[list] as usize..self.ends[list + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|list| self.get(list))
    }
}

/// Distinct lists, numbered in the order in which they were first seen.
#[derive(Clone, Debug)]
pub struct Interner<T> {
    lists: Lists<T>,
    table: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { lists: Lists::default(), table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn find(&self, list: &[T]) -> Option<usize> {
        let same = |&id: &u32| self.lists.get(id as usize) == list;
        self.table.find(FxBuildHasher.hash_one(list), same).map(|&id| id as usize)
    }

    /// The list's number, and whether it is new.
    pub fn intern(&mut self, list: &[T]) -> (usize, bool) {
        let (hash, lists) = (FxBuildHasher.hash_one(list), &mut self.lists);
        if let Some(&id) = self.table.find(hash, |&id| lists.get(id as usize) == list) {
            return (id as usize, false);
        }
        let id = lists.len();
        lists.push(list.iter().copied());
        let rehash = |&id: &u32| FxBuildHasher.hash_one(lists.get(id as usize));
        self.table.insert_unique(hash, id as u32, rehash);
        (id, true)
    }

    #[inline]
    pub fn get(&self, id: usize) -> &[T] {
        self.lists.get(id)
    }

    pub fn len(&self) -> usize {
        self.lists.len()
    }
}
