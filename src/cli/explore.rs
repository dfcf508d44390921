//! `mio explore`

use super::console::{Answer, Console, Stop};

#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_: &Arguments, _: &mut Console) -> Answer {
    Err(Stop::Usage("`mio explore` is not written yet".into()))
}
