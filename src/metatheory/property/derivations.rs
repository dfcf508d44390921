use super::{Trial, Verdict};
use crate::metatheory::subject::{Judgement, Program};
use crate::term::{ProtocolId, TypeId};
pub(super) fn of_protocol(_: &mut Trial, _: ProtocolId, _: &[TypeId]) -> Verdict {
    super::assume(false)
}
pub(super) fn of_program(_: &mut Trial, _: &mut Program) -> Verdict {
    super::assume(false)
}
pub(super) fn of_value(_: &mut Trial, _: &Judgement) -> Verdict {
    super::assume(false)
}
