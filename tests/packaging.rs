//! What `cargo install` needs of the layout.

use std::path::Path;

use walkdir::{DirEntry, WalkDir};

/// `cargo install --git URL` searches every folder that is not hidden, and gives up if it finds
/// a second package with binaries.
#[test]
fn an_install_from_git_finds_one_package() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "target")
    };
    let manifests: Vec<_> = WalkDir::new(root)
        .into_iter()
        .filter_entry(is_searched)
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.ends_with("Cargo.toml"))
        .collect();
    assert_eq!(manifests, [root.join("Cargo.toml")]);
}
