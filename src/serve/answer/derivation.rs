//! The derivation of a protocol or a program.
use super::Failure;
use crate::load::Module;
use crate::serve::request::Request;
use serde_json::Value;
pub(super) fn derive(_: &mut Module, _: &Request) -> Result<Value, Failure> {
    Err(Failure::Request("derivations are not written yet".into()))
}
