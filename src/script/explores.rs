//! The claim `explores`.

use super::{Finding, Judge};
use crate::diagnostic::Checked;
use crate::syntax::surface;

impl Judge<'_> {
    pub(super) fn explores(&mut self, _: &surface::Subject, _: surface::Ident) -> Checked<Finding> {
        Err(self.unsupported())
    }
}
