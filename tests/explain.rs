//! `mio explain`: every wrong example raises its code, and every mend is free of faults.

mod support;

use std::fs;
use std::path::Path;

use serde_json::Value;
use support::mio;

fn explanations() -> Vec<Value> {
    let listed = mio(&["explain", "--format", "json"]).expect_status(0).json();
    listed["codes"].as_array().unwrap().clone()
}

fn text<'a>(entry: &'a Value, field: &str) -> &'a str {
    entry[field].as_str().unwrap_or_else(|| panic!("no {field} in {entry}"))
}

/// The exit status of a command, and the codes that it reports.
fn outcome(arguments: &[&str]) -> (i32, Vec<String>) {
    let output = mio(&[arguments, &["--format", "json"]].concat());
    let diagnostics = output.json()["diagnostics"].as_array().unwrap().clone();
    (output.status, diagnostics.iter().map(|found| text(found, "code").to_owned()).collect())
}

/// Saves one example alone, and runs the explanation's command on it.
fn try_example(entry: &Value, field: &str, item: &str) -> (i32, Vec<String>) {
    let source = text(entry, field);
    let is_scribble = source.contains("global protocol");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(if is_scribble { "example.scr" } else { "example.mio" });
    // The example of a wrong encoding spells out its one byte that is not UTF-8.
    let parts: Vec<&[u8]> = source.split("\\xE9").map(str::as_bytes).collect();
    fs::write(&path, parts.join(&0xE9)).unwrap();
    let words = entry["command"].as_str().unwrap_or("mio check @").split(' ').skip(1);
    let arguments = words.map(|word| match word {
        "Wrong" => item,
        _ if word.starts_with('@') => path.to_str().unwrap(),
        _ => word,
    });
    outcome(&arguments.collect::<Vec<_>>())
}

#[test]
fn every_wrong_example_raises_its_code() {
    for entry in explanations() {
        let (_, codes) = try_example(&entry, "wrong", "Wrong");
        assert!(codes.iter().any(|code| code == &entry["code"]), "{codes:?} from {entry}");
    }
}

#[test]
fn every_mend_has_no_error_and_no_warning() {
    for entry in explanations() {
        assert_eq!(try_example(&entry, "mended", "Mended"), (0, Vec::new()), "{entry}");
    }
}

#[test]
fn every_suggested_command_shows_its_error() {
    for entry in explanations() {
        let Some(command) = entry["command"].as_str() else { continue };
        let (_, codes) = outcome(&command.split(' ').skip(1).collect::<Vec<_>>());
        assert!(codes.iter().any(|code| code == &entry["code"]), "{codes:?} from {command}");
    }
}

#[test]
fn a_code_is_found_by_its_number_or_its_name() {
    let page = mio(&["explain", "E203"]).expect_status(0).stdout;
    for part in ["E203 overlapping-labels", "Condition R2", "protocol Wrong", "protocol Mended"] {
        assert!(page.contains(part), "{page}");
    }
    assert!(!page.contains("assert"), "{page}");
    for spelling in ["e203", "203", "overlapping-labels"] {
        assert_eq!(mio(&["explain", spelling]).stdout, page);
    }
    let only = mio(&["explain", "E203", "--format", "json"]).json();
    assert_eq!(only["codes"].as_array().unwrap().len(), 1);
    assert_eq!(only["codes"][0]["name"], "overlapping-labels");
}

#[test]
fn an_unknown_code_is_bad_usage() {
    assert!(mio(&["explain", "E999"]).expect_status(2).stderr.contains("`mio explain` lists"));
    assert!(mio(&["explain", "dedlock"]).expect_status(2).stderr.contains("`deadlock`?"));
}

#[test]
fn the_list_and_the_manual_have_every_code() {
    let (entries, list) = (explanations(), mio(&["explain"]).expect_status(0).stdout);
    assert!(entries.iter().all(|entry| list.contains(text(entry, "title"))), "{list}");

    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/errors.md");
    let manual = fs::read_to_string(page).unwrap();
    let row = |entry| {
        let [code, name, title] = ["code", "name", "title"].map(|field| text(entry, field));
        format!("| {code} | `{name}` | {title} |")
    };
    let rows: Vec<&str> = manual.lines().filter(|line| line.starts_with("| E")).collect();
    assert_eq!(rows, entries.iter().map(row).collect::<Vec<_>>());
}
