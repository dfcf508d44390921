//! Material for learners.

mod explain;

pub(crate) use explain::Explanation;
