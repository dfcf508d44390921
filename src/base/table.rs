//! A map from indices into an arena.
//!
//! Terms that are near each other have indices that are near each other. Unlike a hash table, this
//! keeps them near each other in memory, so a term ten times as long takes only ten times as long.

use std::marker::PhantomData;

const PAGE: usize = 128;

/// A small number that names something.
pub(crate) trait Key: Copy {
    fn index(self) -> usize;
}

impl Key for usize {
    fn index(self) -> usize {
        self
    }
}

/// A key that can be made again from its index.
pub(crate) trait Numbered: Key {
    fn numbered(index: usize) -> Self;
}

/// Pages are made as they are needed, so a table for a small part of a large arena stays small.
#[derive(Clone)]
pub(crate) struct Table<K, V> {
    pages: Vec<Option<Box<[Option<V>; PAGE]>>>,
    key: PhantomData<K>,
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self { pages: Vec::new(), key: PhantomData }
    }
}

impl<K: Key, V> Table<K, V> {
    #[inline]
    pub(crate) fn get(&self, key: &K) -> Option<&V> {
        self.pages.get(key.index() / PAGE)?.as_ref()?[key.index() % PAGE].as_ref()
    }

    /// The place of `key`, to read or to fill.
    #[inline]
    pub(crate) fn slot(&mut self, key: K) -> &mut Option<V> {
        let page = key.index() / PAGE;
        if self.pages.len() <= page {
            self.pages.resize_with(page + 1, || None);
        }
        &mut self.pages[page].get_or_insert_with(empty_page)[key.index() % PAGE]
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &V> {
        self.pages.iter().flatten().flat_map(|page| page.iter().flatten())
    }

    /// Gives the old value, if there was one.
    #[inline]
    pub(crate) fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.slot(key).replace(value)
    }
}

impl<K: Numbered, V> Table<K, V> {
    /// The entries in the order of their keys.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        let pages = self
            .pages
            .iter()
            .enumerate()
            .filter_map(|(number, page)| Some((number * PAGE.., page.as_ref()?)));
        let slots = pages.flat_map(|(indices, page)| indices.zip(page.iter()));
        slots.filter_map(|(index, slot)| Some((K::numbered(index), slot.as_ref()?)))
    }
}

#[cold]
fn empty_page<V>() -> Box<[Option<V>; PAGE]> {
    Box::new(std::array::from_fn(|_| None))
}

impl<K: Key, V> std::ops::Index<&K> for Table<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the key is in the table")
    }
}
