//! The claim `needs`.

use super::{Finding, Judge};
use crate::diagnostic::Checked;
use crate::syntax::surface;

impl Judge<'_> {
    pub(super) fn needs(&mut self, _: &surface::Global, _: surface::Ident) -> Checked<Finding> {
        Err(self.unsupported())
    }
}
