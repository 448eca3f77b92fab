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
    #[inline]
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
    /// Each list's number and half of its hash, so that growing never reads the lists.
    table: HashTable<(u32, u32)>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { lists: Lists::default(), table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn find(&self, list: &[T]) -> Option<usize> {
        self.find_hashed(list, FxBuildHasher.hash_one(list) as u32)
    }

    #[inline]
    fn find_hashed(&self, list: &[T], hash: u32) -> Option<usize> {
        let same = |&(id, known): &(u32, u32)| {
            known == hash && self.lists.get(id as usize).iter().eq(list)
        };
        self.table.find(spread(hash), same).map(|&(id, _)| id as usize)
    }

    /// The list's number, and whether it is new.
    pub fn intern(&mut self, list: &[T]) -> (usize, bool) {
        let hash = FxBuildHasher.hash_one(list) as u32;
        if let Some(id) = self.find_hashed(list, hash) {
            return (id, false);
        }
        let id = self.lists.len();
        self.lists.push(list.iter().copied());
        self.table.insert_unique(spread(hash), (id as u32, hash), |&(_, hash)| spread(hash));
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

/// The table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
