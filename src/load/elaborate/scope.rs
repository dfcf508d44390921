//! The names in scope, with shadowing.

use rustc_hash::FxHashMap;

use crate::base::symbol::Symbol;

pub(super) struct Scope<T> {
    visible: FxHashMap<Symbol, T>,
    /// Each binding, and the one that it hid.
    history: Vec<(Symbol, Option<T>)>,
}

impl<T> Default for Scope<T> {
    fn default() -> Self {
        Self { visible: FxHashMap::default(), history: Vec::new() }
    }
}

impl<T: Copy> Scope<T> {
    pub(super) fn get(&self, name: Symbol) -> Option<T> {
        self.visible.get(&name).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Symbol> {
        self.history.iter().filter(|(_, hidden)| hidden.is_none()).map(|(name, _)| *name)
    }

    pub(super) fn bind(&mut self, name: Symbol, meaning: T) {
        self.history.push((name, self.visible.insert(name, meaning)));
    }

    /// A point to [`restore`](Self::restore).
    pub(super) fn mark(&self) -> usize {
        self.history.len()
    }

    pub(super) fn restore(&mut self, mark: usize) {
        for (name, hidden) in self.history.drain(mark..).rev() {
            match hidden {
                Some(meaning) => self.visible.insert(name, meaning),
                None => self.visible.remove(&name),
            };
        }
    }
}
