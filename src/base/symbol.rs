//! Interned names.

use std::ops::Index;

use rustc_hash::FxBuildHasher;
use string_interner::StringInterner;
use string_interner::backend::StringBackend;

/// A role, label or other name. Index a [`Symbols`] or a store to get its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

impl super::table::Key for Symbol {
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl string_interner::Symbol for Symbol {
    fn try_from_usize(index: usize) -> Option<Self> {
        index.try_into().ok().map(Self)
    }

    fn to_usize(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub(crate) struct Symbols(StringInterner<StringBackend<Symbol>, FxBuildHasher>);

impl Default for Symbols {
    fn default() -> Self {
        Self(StringInterner::new())
    }
}

impl Symbols {
    #[inline]
    pub(crate) fn intern(&mut self, text: &str) -> Symbol {
        self.0.get_or_intern(text)
    }

    pub(crate) fn find(&self, text: &str) -> Option<Symbol> {
        self.0.get(text)
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        self.0.resolve(symbol).expect("a symbol comes from its own table")
    }
}
