//! A file that has been decoded and parsed. It does not depend on the rules.

use std::io::{self, Read};
use std::path::Path;

use crate::base::limits::{Limit, Limits};
use crate::base::source::{Sources, Span};
use crate::base::symbol::Symbols;
use crate::diagnostic::Diagnostic;
use crate::syntax::surface::Item;
use crate::syntax::{decode, parse};

/// A span counts bytes in 32 bits, and decoding can make a text three times as long.
const LARGEST_FILE: usize = 1 << 30;

#[derive(Default)]
pub(crate) struct Document {
    pub(crate) sources: Sources,
    pub(crate) symbols: Symbols,
    pub(crate) items: Vec<Item>,
    /// The errors of decoding and parsing.
    pub(crate) errors: Vec<Diagnostic>,
}

impl Document {
    pub(crate) fn read(path: &Path, limits: &Limits) -> io::Result<Self> {
        if path.is_dir() {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder, not a file"));
        }
        let bytes = read_bounded(std::fs::File::open(path)?, limits)?;
        Ok(Self::from_bytes(&path.to_string_lossy(), bytes, limits))
    }

    pub(crate) fn from_reader(name: &str, reader: impl Read, limits: &Limits) -> io::Result<Self> {
        Ok(Self::from_bytes(name, read_bounded(reader, limits)?, limits))
    }

    /// This never reads a file. `name` is shown in errors.
    pub(crate) fn from_bytes(name: &str, bytes: Vec<u8>, limits: &Limits) -> Self {
        let mut document = Self::default();
        match add_source(&mut document.sources, name, bytes, limits) {
            Ok(()) => {
                (document.items, document.errors) =
                    parse(document.sources.main(), &mut document.symbols, limits)
            }
            Err(error) => document.errors.push(error),
        }
        document
    }
}

/// Reads one byte more than the limit at most, so that an endless stream is refused too.
fn read_bounded(reader: impl Read, limits: &Limits) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limits.file_size.min(LARGEST_FILE) as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Decodes a file and adds it to `sources`, even if only to show the error.
fn add_source(
    sources: &mut Sources,
    name: &str,
    bytes: Vec<u8>,
    limits: &Limits,
) -> Result<(), Diagnostic> {
    if bytes.len() > limits.file_size.min(LARGEST_FILE) {
        sources.add(name, String::new());
        let limits = Limits { file_size: limits.file_size.min(LARGEST_FILE), ..*limits };
        return Err(Diagnostic::limit(Limit::FileSize, &limits, Span::default()));
    }
    match decode::decode(bytes) {
        Ok(text) => {
            sources.add(name, text);
            Ok(())
        }
        Err(undecodable) => {
            Err(undecodable.diagnostic(sources.add(name, undecodable.text.clone()).base))
        }
    }
}
