//! Recursion that cannot overflow the stack.
//!
//! A chain of 100,000 messages is ordinary input, and the rules read best as recursive functions.
//! So every function that recurses on input passes through [`deep`].

use std::ops::Deref;

/// More than any function uses between two calls of [`deep`], also without optimisation.
const RED_ZONE: usize = 256 * 1024;
const SEGMENT: usize = 8 * 1024 * 1024;

/// Runs `body`, on a new stack segment if the current one is nearly full.
#[inline]
pub(crate) fn deep<R>(body: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, SEGMENT, body)
}

/// A box for a child of a tree. Unlike `Box`, it can be dropped at any depth.
pub(crate) struct Child<T>(Option<Box<T>>);

impl<T> Child<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(Some(Box::new(value)))
    }
}

impl<T> Deref for Child<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().expect("only `drop` empties a child")
    }
}

impl<T> Drop for Child<T> {
    fn drop(&mut self) {
        deep(|| drop(self.0.take()));
    }
}
