//! A local type as a finite automaton.

mod minimal;
mod partition;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

pub(crate) use self::minimal::minimise;
use crate::base::symbol::Symbol;
use crate::term::{Direction, Local, TypeId, Types};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub(crate) label: Symbol,
    pub(crate) payload: TypeId,
    pub(crate) next: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum State {
    End,
    Action { direction: Direction, peer: Symbol, transitions: SmallVec<[Transition; 1]> },
}

/// State 0 is the initial one.
#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    pub(crate) states: Vec<State>,
}

impl Automaton {
    /// The automaton of a role's type, which is always a local type.
    pub(crate) fn of_role(types: &Types, root: TypeId) -> Self {
        let mut nodes = IndexSet::<TypeId, FxBuildHasher>::default();
        nodes.insert(types.resolve(root));
        let mut states = Vec::new();
        while let Some(&node) = nodes.get_index(states.len()) {
            states.push(match types.local(node).expect("a role's type is a local type") {
                Local::End => State::End,
                Local::Action(action) => {
                    let transitions = action.branches.iter().map(|branch| Transition {
                        label: branch.label,
                        payload: branch.payload,
                        next: nodes.insert_full(types.resolve(branch.next)).0,
                    });
                    State::Action {
                        direction: action.direction,
                        peer: action.peer,
                        transitions: transitions.collect(),
                    }
                }
            });
        }
        Self { states }
    }
}
