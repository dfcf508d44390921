//! What one step did.

use super::value::{Channel, Session, Value};
use crate::base::symbol::Symbol;
use crate::rules::Rule;
use crate::syntax::print;
use crate::term::{Binder, ExprId, ExprNode, Literal, ProtocolId, Store, ValueNode};

#[derive(Clone)]
pub(crate) struct Event {
    pub(crate) rule: Rule,
    /// The prefix that stepped. Of the two in `Ored-Comm`, this is the sender.
    pub(crate) at: ExprId,
    pub(crate) detail: Detail,
}

#[derive(Clone)]
#[repr(u64)]
pub(crate) enum Detail {
    None,
    Session {
        session: Session,
        protocol: ProtocolId,
    },
    /// `received_at` is the other prefix of an `Ored-Comm`.
    Message {
        channel: Channel,
        payload: Value,
        received_at: Option<ExprId>,
    },
    Arm(Symbol),
    Call(Binder),
    /// The value of an operation or a condition.
    Result(Literal),
    Alternative(usize),
    Output(Literal),
}

impl Event {
    /// The prefixes that took part.
    pub(crate) fn places(&self) -> impl Iterator<Item = ExprId> {
        let other = match self.detail {
            Detail::Message { received_at, .. } => received_at,
            _ => None,
        };
        std::iter::once(self.at).chain(other)
    }

    /// A short account in the terms of the source: `c -> s: auth("passwd")`.
    pub(crate) fn describe(&self, store: &Store) -> String {
        match (&self.detail, &store[self.at].node) {
            (&Detail::Session { session, protocol }, _) => {
                let name = store[protocol].name.map_or("a protocol", |name| &store[name]);
                format!("start {name} as session {}", session.name())
            }
            (Detail::Message { channel, payload, .. }, _) => channel.describe(store, payload),
            (Detail::Arm(label), _) => format!("take the arm {}", print::as_label(&store[*label])),
            (Detail::Call(function), _) => format!("call {}", store.binder_name(*function)),
            (Detail::Result(result), ExprNode::Operation { binder, .. }) => {
                format!("{} = {}", store.binder_name(*binder), short(result))
            }
            (Detail::Result(result), _) => format!("the condition is {}", short(result)),
            (Detail::Alternative(position), _) => format!("take alternative {}", position + 1),
            (Detail::Output(value), _) => format!("print {}", short(value)),
            (Detail::None, _) => "close".into(),
        }
    }
}

fn short(literal: &Literal) -> String {
    const LONGEST: usize = 60;
    match literal {
        Literal::String(text) if text.len() > LONGEST && text.chars().nth(LONGEST).is_some() => {
            print::literal(&Literal::String(
                (text.chars().take(LONGEST).collect::<String>() + "...").into(),
            ))
        }
        _ => print::literal(literal),
    }
}

impl Session {
    /// `s`, `s2`, `s3`, …, as it is also named when a state is read back.
    pub(crate) fn name(self) -> String {
        if self.0 == 0 { "s".into() } else { format!("s{}", u64::from(self.0) + 1) }
    }
}

impl Channel {
    /// A message on this name. The session is named unless it is the first.
    pub(crate) fn describe(self, store: &Store, payload: &Value) -> String {
        let payload = payload.summary(store);
        let Some(index) = self.index else { return format!("{}({payload})", self.session.name()) };
        let session = if self.session.0 == 0 {
            String::new()
        } else {
            format!(" in {}", self.session.name())
        };
        format!(
            "{} -> {}: {}({payload}){session}",
            &store[index.from],
            &store[index.to],
            print::as_label(&store[index.label])
        )
    }
}

impl Value {
    /// A literal as it is written (nothing for `()`), or the kind of any other value.
    pub(crate) fn summary(&self, store: &Store) -> String {
        match self {
            Self::Literal(Literal::Unit) => String::new(),
            Self::Literal(literal) => short(literal),
            Self::Term(term) => match (&store.values[term.node], term.environment.entries()) {
                (ValueNode::Record(_), [(_, Self::Session(session))]) => {
                    format!("a vector of {}", session.name())
                }
                _ => "a value".into(),
            },
            _ => "a message".into(),
        }
    }
}
