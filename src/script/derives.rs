//! The claim `derives`.

use super::{Finding, Judge};
use crate::diagnostic::Checked;
use crate::syntax::surface;

impl Judge<'_> {
    pub(super) fn derives(
        &mut self,
        _: &surface::Subject,
        _: &surface::Outline,
    ) -> Checked<Finding> {
        Err(self.unsupported())
    }
}
