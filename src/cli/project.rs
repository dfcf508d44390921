//! `mio project`

use std::path::PathBuf;

use serde::Serialize;
use serde_json::Value;

use super::arguments::{FileFlags, Format};
use super::console::{Answer, Console, Stop};
use super::input;
use crate::base::limits::Limit;
use crate::base::symbol::Symbol;
use crate::diagnostic::Checked;
use crate::load::Module;
use crate::render::json::{self, StateDocument};
use crate::render::text;
use crate::syntax::print;
use crate::syntax::surface::{Ident, ItemKind};
use crate::term::{ProtocolId, TypeId};
use crate::types::automaton::Automaton;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A .mio, .scr or .nuscr file; `-` is standard input
    file: PathBuf,
    /// The protocol to project [default: every one]
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// Show only this role
    #[arg(long, value_name = "ROLE")]
    role: Option<String>,
    #[command(flatten)]
    flags: FileFlags,
}

/// A well-typed protocol, and the roles of it that were asked for.
pub(super) struct Projection {
    pub(super) protocol: ProtocolId,
    pub(super) roles: Vec<(Symbol, TypeId)>,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> Answer {
    let format = console.format(&[Format::Text, Format::Json])?;
    let mut module = input::open(&arguments.file, arguments.flags.options(), console)?;
    let projections = project(&mut module, arguments)?;
    for errors in projections.iter().filter_map(|(_, projection)| projection.as_ref().err()) {
        console.report(module.sources(), errors);
    }
    match format {
        Format::Json => as_json(&module, &projections, console)?,
        _ => as_text(&module, &projections, console)?,
    }
    input::abandon(module);
    Ok(())
}

/// With `--role`, a protocol that has no such role is left out, unless none has it.
fn project(
    module: &mut Module,
    arguments: &Arguments,
) -> Answer<Vec<(Ident, Checked<Projection>)>> {
    let (mut projections, mut complaint) = (Vec::new(), None);
    for name in input::all(module, ItemKind::Protocol, arguments.protocol.as_deref())? {
        let (protocol, types) = match module.typed_protocol(name) {
            Ok(typed) => typed,
            Err(errors) => {
                projections.push((name, Err(errors)));
                continue;
            }
        };
        let mut roles: Vec<_> =
            module.store[protocol].roles.iter().copied().zip(types.iter().copied()).collect();
        match arguments.role.as_deref().map(|role| input::role(module, protocol, role)) {
            None => {}
            Some(Ok(position)) => roles = vec![roles[position]],
            Some(Err(stop)) => {
                complaint.get_or_insert(stop);
                continue;
            }
        }
        projections.push((name, Ok(Projection { protocol, roles })));
    }
    complaint.filter(|_: &Stop| projections.is_empty()).map_or(Ok(projections), Err)
}

fn as_text(
    module: &Module,
    projections: &[(Ident, Checked<Projection>)],
    console: &mut Console,
) -> Answer {
    let store = &module.store;
    let mut room = store.limits.printed_size;
    for (name, projection) in projections {
        let Ok(projection) = projection else { continue };
        console.line(format_args!("protocol {}", print::as_name(&store[name.symbol])))?;
        for &(role, local) in &projection.roles {
            let shown = text::headed(
                store,
                &format!("  {}: ", print::as_name(&store[role])),
                local,
                console.style,
                4,
            );
            let shown = shown.and_then(|shown| text::spend(&mut room, shown));
            let shown = console.within_limits(module, name.span, shown)?;
            console.line(shown)?;
        }
    }
    Ok(())
}

#[derive(Serialize)]
struct Document<'a> {
    protocols: Vec<ProtocolDocument<'a>>,
}

#[derive(Serialize)]
struct ProtocolDocument<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    roles: Option<Vec<RoleDocument<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diagnostics: Option<Vec<Value>>,
}

#[derive(Serialize)]
struct RoleDocument<'a> {
    role: &'a str,
    states: Vec<StateDocument<'a>>,
}

fn as_json(
    module: &Module,
    projections: &[(Ident, Checked<Projection>)],
    console: &mut Console,
) -> Answer {
    let store = &module.store;
    let mut room = store.limits.printed_size;
    let mut protocols = Vec::new();
    for (name, projection) in projections {
        let mut role = |&(role, local): &(Symbol, TypeId)| {
            Ok(RoleDocument {
                role: &store[role],
                states: json::states(store, &Automaton::of_role(&store.types, local), &mut room)?,
            })
        };
        let roles = projection
            .as_ref()
            .ok()
            .map(|projection| projection.roles.iter().map(&mut role).collect::<Result<_, Limit>>());
        let roles = console.within_limits(module, name.span, roles.transpose())?;
        let diagnostics =
            projection.as_ref().err().map(|errors| json::diagnostics(errors, module.sources()));
        protocols.push(ProtocolDocument { name: &store[name.symbol], roles, diagnostics });
    }
    console.document(Document { protocols })
}
