//! The JSON documents. docs/json.md describes them; a field is never removed or given a new meaning.

use std::rc::Rc;

use serde::Serialize;
use serde_json::{Value, json};

use crate::base::limits::Limit;
use crate::base::source::{Sources, Span};
use crate::diagnostic::Diagnostic;
use crate::reduce::{Detail, Event, Machine};
use crate::syntax::print::{self, Style};
use crate::term::{Direction, Store, TypeId};
use crate::types::automaton::{Automaton, State};

pub(crate) fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let labels = diagnostic.labels.iter().filter_map(|(span, message)| {
        let file = sources.file(*span)?;
        let (start, end) = (file.position(*span), file.position(Span { start: span.end, ..*span }));
        Some(json!({"file": file.name, "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column, "message": message}))
    });
    let file = sources.file(diagnostic.span()).unwrap_or(sources.main());
    let position = file.position(diagnostic.span());
    json!({
        "code": diagnostic.code.number(),
        "name": diagnostic.code.name(),
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.message,
        "file": file.name,
        "line": position.line,
        "column": position.column,
        "labels": labels.collect::<Vec<_>>(),
        "notes": diagnostic.notes,
        "help": diagnostic.help,
    })
}

pub(crate) fn diagnostics(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Value> {
    diagnostics.iter().map(|each| diagnostic(each, sources)).collect()
}

/// A state of an automaton. There can be a million, so these are not built as a `Value`.
#[derive(Serialize)]
pub(crate) struct StateDocument<'a> {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    peer: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    branches: Vec<BranchDocument<'a>>,
}

#[derive(Serialize)]
struct BranchDocument<'a> {
    label: &'a str,
    payload: Rc<str>,
    next: usize,
}

/// The states of `automaton`. Their size is taken from `room`, what is left of the limit on printed size.
pub(crate) fn states<'a>(
    store: &'a Store,
    automaton: &Automaton,
    room: &mut usize,
) -> Result<Vec<StateDocument<'a>>, Limit> {
    let mut payloads = rustc_hash::FxHashMap::<TypeId, Rc<str>>::default();
    // The field names and brackets of one branch.
    const PUNCTUATION: usize = 70;
    let mut documents = Vec::with_capacity(automaton.states.len());
    for state in &automaton.states {
        let State::Action { direction, peer, transitions } = state else {
            documents.push(StateDocument { kind: "end", peer: None, branches: Vec::new() });
            continue;
        };
        let mut branches = Vec::with_capacity(transitions.len());
        for transition in transitions {
            let payload = match payloads.entry(transition.payload) {
                std::collections::hash_map::Entry::Occupied(known) => known.get().clone(),
                vacant => vacant
                    .or_insert(print::show(store, transition.payload, Style::ONE_LINE)?.into())
                    .clone(),
            };
            let label = &store[transition.label];
            *room = room
                .checked_sub(PUNCTUATION + payload.len() + label.len() + store[*peer].len())
                .ok_or(Limit::PrintedSize)?;
            branches.push(BranchDocument { label, payload, next: transition.next });
        }
        let kind = if *direction == Direction::Send { "send" } else { "recv" };
        documents.push(StateDocument { kind, peer: Some(&store[*peer]), branches });
    }
    Ok(documents)
}

/// One step of a trace.
pub(crate) fn event(store: &Store, sources: &Sources, event: &Event) -> Value {
    let lines: Vec<usize> = event.places().filter_map(|at| sources.line(store[at].span)).collect();
    let mut step =
        json!({"rule": event.rule.name(), "description": event.describe(store), "lines": lines});
    if let Detail::Message { channel, payload, .. } = &event.detail {
        step["session"] = channel.session.name().into();
        step["payload"] = payload.summary(store).into();
        if let Some(index) = channel.index {
            for (field, symbol) in [("from", index.from), ("to", index.to), ("label", index.label)]
            {
                step[field] = store[symbol].into();
            }
        }
    }
    step
}

/// The threads of a state, as far as a report lists them.
pub(crate) fn threads(store: &Store, sources: &Sources, state: &Machine) -> Vec<Value> {
    const LISTED: usize = 1000;
    state.threads.iter().take(LISTED).map(|thread| json!({"line": thread.line(store, sources), "description": thread.describe(store)})).collect()
}
