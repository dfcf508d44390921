//! The corpus passes its own assertions, makes the ones it should, and agrees with its index.

mod support;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use support::{mio, mio_with_input};

/// The FM column of Fig. 16: the use cases that need full merge.
const FULL_MERGE_IN_THE_PAPER: [usize; 7] = [1, 2, 5, 6, 8, 13, 15];
/// From the weakest to the strongest.
const MERGES: [&str; 3] = ["plain", "full", "combinator"];

fn read(file: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(file)).unwrap()
}

fn files() -> BTreeSet<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".mio")).collect()
}

/// The rows of the index's tables: the file that each links to, and its cells.
fn index() -> Vec<(String, Vec<String>)> {
    let row = |line: &str| {
        let file = line.strip_prefix('|')?.split_once("](")?.1.split_once(')')?.0;
        Some((file.into(), line.split('|').skip(1).map(|cell| cell.trim().into()).collect()))
    };
    read("README.md").lines().filter_map(row).collect()
}

#[test]
fn every_assertion_holds() {
    mio(&["test", "corpus"]).expect_status(0);
}

#[test]
fn every_program_is_linear_and_asserts_its_output_and_freedom_from_deadlock() {
    for file in files() {
        let text = read(&file);
        let explored = text.lines().filter(|line| line.starts_with("assert program Main explores"));
        let transports: BTreeSet<bool> = explored.map(|line| line.contains("buffered")).collect();
        assert_eq!(transports.len(), 2, "{file} is not explored on both transports");
        assert!(text.contains("\nrules static"), "{file} is not checked for linearity");
        assert!(text.contains("printing ["), "{file} does not assert its output");
    }
}

#[test]
fn the_output_does_not_depend_on_the_schedule() {
    for file in files() {
        let output = |seed, transport| {
            let path = format!("corpus/{file}");
            let flags = ["--seed", seed, "--transport", transport];
            let run = mio(&[&["run", &path][..], &flags].concat());
            // The last line counts the steps.
            let mut lines: Vec<String> = run.stdout.lines().map(String::from).collect();
            lines.pop();
            (run.status, lines)
        };
        assert_eq!(output("1", "sync"), output("2", "buffered"), "{file}");
    }
}

#[test]
fn the_index_lists_every_file_with_the_merge_that_it_needs() {
    let index = index();
    assert_eq!(index.iter().map(|row| row.0.clone()).collect::<BTreeSet<_>>(), files());
    for (file, cells) in index {
        let listed = cells.iter().find(|cell| MERGES.contains(&cell.as_str())).unwrap();
        let text = read(&file);
        let items = text.split("\nassert ").next().unwrap();
        let protocols = items.lines().filter_map(|line| line.strip_prefix("protocol "));
        let protocols: Vec<_> = protocols.map(|rest| rest.split('(').next().unwrap()).collect();
        let is_needed = |merge: &&str| {
            let claims =
                protocols.iter().map(|name| format!("assert protocol {name} needs {merge}\n"));
            let input = format!("{items}\n{}", claims.collect::<String>());
            mio_with_input(&["test", "-", "--format", "json"], input).json()["passed"] != 0
        };
        assert_eq!(MERGES.into_iter().rfind(is_needed), Some(listed.as_str()), "{file}");
    }
}

#[test]
fn the_index_follows_fig_16_and_explains_each_difference() {
    let index = index();
    for (number, (file, cells)) in (1..=16).zip(&index[..16]) {
        let [listed, _, _, merge, in_paper, reason, ..] = &cells[..] else { panic!("{file}") };
        let full = FULL_MERGE_IN_THE_PAPER.contains(&number);
        assert_eq!(listed, &number.to_string());
        assert_eq!(in_paper, if full { "yes" } else { "no" }, "{file}");
        assert_eq!(reason.is_empty(), merge == if full { "full" } else { "plain" }, "{file}");
    }
}
