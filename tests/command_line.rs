//! The fixed part of the command line: its exit statuses, its streams and its JSON.

mod support;

use std::io::Read;
use std::process::Stdio;

use serde_json::json;
use support::{command, mio, mio_with_input};

const GOOD_AND_BAD: &str =
    "protocol G = fix t -> choice a { (a -> b) m:int t, (a -> b) stop finish }

protocol Bad = (a -> a) m finish";

#[test]
fn the_authentication_program_takes_five_steps() {
    let trace = mio(&["run", "paper-examples/auth.mio", "--trace"]).expect_status(0).stdout;
    let rules: Vec<&str> =
        trace.lines().filter_map(|line| line.split_whitespace().nth(1)).collect();
    assert_eq!(rules, ["Ored-Init", "Ored-Comm", "Ored-Match", "Ored-Comm", "Ored-Match", "after"]);
    assert!(trace.ends_with("finished after 5 steps\n"), "{trace}");
}

#[test]
fn a_run_has_a_trace_only_when_asked() {
    let run = mio(&["run", "@auth", "--format", "json"]).expect_status(0).json();
    assert_eq!(
        (&run["outcome"], &run["steps"], run.get("trace")),
        (&json!("finished"), &json!(5), None)
    );
    let traced = mio(&["run", "@auth", "--format", "json", "--trace"]).json();
    assert_eq!(
        (&traced["trace"][1]["rule"], &traced["trace"][1]["label"]),
        (&json!("Ored-Comm"), &json!("auth"))
    );
}

#[test]
fn project_gives_automata_beside_the_errors_of_other_protocols() {
    let output =
        mio_with_input(&["project", "-", "--format", "json"], GOOD_AND_BAD).expect_status(1);
    assert_eq!(output.stderr, "");
    let protocols = &output.json()["protocols"];
    let branches = json!([{"label": "m", "payload": "int", "next": 0}, {"label": "stop", "payload": "unit", "next": 1}]);
    let states = json!([{"kind": "recv", "peer": "a", "branches": branches}, {"kind": "end"}]);
    assert_eq!(protocols[0]["roles"][1], json!({"role": "b", "states": states}));
    assert_eq!(protocols[0]["merge"], "plain");
    let error = &protocols[1]["diagnostics"][0];
    assert_eq!(
        (&error["code"], &error["line"], &error["column"]),
        (&json!("E208"), &json!(3), &json!(16))
    );
}

#[test]
fn project_writes_a_role_in_either_notation() {
    let role = |flags: &[&str]| {
        let arguments = [&["project", "-", "--protocol", "G", "--role", "a"], flags].concat();
        mio_with_input(&arguments, GOOD_AND_BAD)
            .expect_status(0)
            .stdout
            .lines()
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert_eq!(role(&[]), "  a: mu t0. <b: <m: !int * t0, stop: !unit * unit>>");
    assert_eq!(role(&["--unicode"]), "  a: μt0. ⟨b: ⟨m: !int × t0, stop: !• × •⟩⟩");
    assert_eq!(role(&["--unicode", "--notation", "session"]), "  a: μt0.b⊕{m(int).t0, stop().end}");
}

#[test]
fn eval_numbers_the_payloads_of_one_label() {
    let source = "protocol P = (a -> b) m:int (a -> b) m:bool (a -> b) m:int finish";
    let names = &mio_with_input(&["eval", "-", "--format", "json"], source).expect_status(0).json()
        ["protocols"][0]["names"];
    assert_eq!(
        *names,
        json!([{"name": "s{a,b,m,0}", "type": "#int"}, {"name": "s{a,b,m,1}", "type": "#bool"}])
    );
}

#[test]
fn each_way_to_end_has_its_outcome_and_status() {
    let hello = "protocol P = (a -> b) m finish program Main = let x, y = P in";
    let cases: [(String, &[&str], &str, i32); 6] = [
        (format!("{hello} let z = recv y#a in 0"), &[], "deadlock", 1),
        (format!("{hello} let z = recv y#b in 0"), &["--unchecked"], "stuck", 1),
        (
            format!("{hello} (let z = recv y#a in 0 | let z = recv y#a in 0)"),
            &["--linearity", "dynamic"],
            "linearity",
            1,
        ),
        (format!("{hello} let x = send x#b#m () in 0"), &["--transport", "buffered"], "unread", 1),
        ("program Main = let x = 9223372036854775807 + 1 in 0".into(), &[], "arithmetic", 1),
        ("program Main = letrec X() = X() in X()".into(), &["--max-steps", "7"], "limit", 3),
    ];
    for (source, flags, outcome, status) in cases {
        let run = mio_with_input(&[&["run", "-", "--format", "json"], flags].concat(), &source)
            .expect_status(status)
            .json();
        assert_eq!(run["outcome"], outcome, "{source}");
    }
}

#[test]
fn a_run_that_ends_at_its_last_allowed_step_is_not_cut_short() {
    mio(&["run", "@auth", "--max-steps", "5"]).expect_status(0);
    mio(&["run", "@auth", "--max-steps", "4"]).expect_status(3);
}

#[test]
fn a_seed_names_one_run_and_other_seeds_give_the_others() {
    let source = "program Main = print 1 in 0 | print 2 in 0 | print 3 in 0";
    let run = |seed: u64| {
        mio_with_input(&["run", "-", "--seed", &seed.to_string()], source).expect_status(0).stdout
    };
    assert_eq!(run(7), run(7));
    let orders: std::collections::BTreeSet<String> = (0..40).map(run).collect();
    assert_eq!(orders.len(), 6);
}

#[test]
fn an_unknown_name_lists_what_exists() {
    let error =
        |flags: &[&str]| mio(&[&["project", "@auth"], flags].concat()).expect_status(2).stderr;
    assert!(error(&["--protocol", "Aut"]).contains("did you mean `Auth`?"));
    assert!(error(&["--role", "zed"]).contains("the roles are `c` and `s`"));
    assert!(error(&["--set", "n=1"]).contains("no parameter `n`"));
    assert!(error(&["--format", "svg"]).contains("`json`"));
    let several = mio_with_input(&["run", "-"], "program A = 0 program B = 0").expect_status(2);
    assert!(several.stderr.contains("choose `A` or `B` with `--program`"), "{}", several.stderr);
}

#[test]
fn a_failure_is_still_one_json_document() {
    for (arguments, input, status) in [
        (["run", "-"], "program Main = (", 1),
        (["check", "missing.mio"], "", 2),
        (["explore", "-"], "", 2),
    ] {
        let document = mio_with_input(&[&arguments[..], &["--format", "json"]].concat(), input)
            .expect_status(status)
            .json();
        assert_eq!(document["diagnostics"].as_array().unwrap().len(), 1, "{document}");
    }
}

#[test]
fn check_goes_on_after_a_file_that_it_cannot_read() {
    let output = mio(&["check", "missing.mio", "docs", "@auth"]).expect_status(2);
    assert!(
        output.stderr.contains("cannot read missing.mio")
            && output.stderr.contains("it is a folder"),
        "{}",
        output.stderr
    );
    assert!(output.stdout.contains("auth.mio: ok"), "{}", output.stdout);
}

#[test]
fn check_resolves_the_types_of_an_assertion_but_does_not_decide_it() {
    mio_with_input(&["check", "-"], "assert int <= bool").expect_status(0);
    let error = mio_with_input(&["check", "-"], "assert itn <= bool").expect_status(1).stderr;
    assert!(error.contains("did you mean `int`?"), "{error}");
}

#[test]
fn the_expansion_is_a_file_with_the_same_behaviour() {
    for example in ["@map-reduce", "@oauth-http", "@three-buyer"] {
        let expanded = mio(&["check", "--expand", example]).expect_status(0).stdout;
        assert!(!expanded.contains("scatter") && !expanded.contains("gather"), "{expanded}");
        assert_eq!(
            mio_with_input(&["run", "-"], &expanded).expect_status(0).stdout,
            mio(&["run", example]).stdout
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("endless.mio");
    std::fs::write(&path, "program Main = letrec X() = print 1 in X() in X()").unwrap();
    let mut child = command()
        .arg("run")
        .arg(path)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.svg");
    std::fs::write(&path, "old").unwrap();
    mio_with_input(
        &["draw", "-", "--output", path.to_str().unwrap()],
        "protocol P = (a -> a) m finish",
    )
    .expect_status(1);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    if cfg!(unix) {
        // A limit on the size of files makes the write itself fail.
        let script =
            "trap '' XFSZ; ulimit -f 1; exec \"$0\" draw @smtp --protocol Smtp --output \"$1\"";
        let output = std::process::Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_mio")])
            .arg(&path)
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"), "{output:?}");
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn each_command_is_described_alike_in_the_list_and_in_its_own_help() {
    let help = mio(&["--help"]).expect_status(0).stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.trim().split_once(' '));
    let commands: Vec<_> = listed.filter(|(name, _)| *name != "help").collect();
    assert!(commands.len() > 12, "{help}");
    for (name, description) in commands {
        assert_eq!(
            mio(&[name, "--help"]).expect_status(0).stdout.lines().next(),
            Some(description.trim())
        );
    }
}

#[test]
fn the_examples_are_built_in() {
    let listing = mio(&["examples"]).expect_status(0).stdout;
    assert!(
        listing.contains("paper-examples/errata") && listing.contains("fibonacci"),
        "{listing}"
    );
    assert_eq!(mio(&["examples", "auth"]).stdout, include_str!("../paper-examples/auth.mio"));
    assert!(
        mio(&["run", "@fibonaci"]).expect_status(2).stderr.contains("did you mean `fibonacci`?")
    );
    let examples = mio(&["examples", "--format", "json"]).json();
    let mut names: Vec<&str> = examples["examples"]
        .as_array()
        .unwrap()
        .iter()
        .map(|example| example["name"].as_str().unwrap())
        .collect();
    names.sort_unstable();
    assert_eq!(
        names.windows(2).find(|pair| pair[0] == pair[1]),
        None,
        "a name must mean one example"
    );
}

#[test]
fn rules_lists_the_switches_and_completions_know_the_commands() {
    let rules = mio(&["rules", "--format", "json"]).expect_status(0).json();
    let printed: Vec<&str> = rules["printed"]
        .as_array()
        .unwrap()
        .iter()
        .map(|switch| switch["name"].as_str().unwrap())
        .collect();
    assert_eq!(
        printed,
        [
            "outer-variable",
            "rigid-variables",
            "fresh-index",
            "payload-join",
            "channel-subtyping",
            "init-scope"
        ]
    );
    assert!(rules["weakenings"].as_array().unwrap().len() >= 15);
    for shell in ["bash", "zsh", "fish"] {
        assert!(mio(&["completions", shell]).expect_status(0).stdout.contains("explore"));
    }
}

#[test]
fn a_command_takes_exactly_the_formats_that_its_help_lists() {
    let commands: [&[&str]; 13] = [
        &["check", "@auth"],
        &["project", "@auth"],
        &["eval", "@auth"],
        &["run", "@auth"],
        &["test", "@auth"],
        &["derive", "@auth"],
        &["fuzz", "--cases", "1"],
        &["explore", "@auth"],
        &["draw", "@auth", "--role", "c"],
        &["stub", "@auth"],
        &["examples"],
        &["explain"],
        &["rules"],
    ];
    for command in commands {
        let help = mio(&[command[0], "--help"]).expect_status(0).stdout;
        let listed = help.lines().find_map(|line| line.strip_prefix("Formats: ")).unwrap_or("text");
        for format in ["text", "json", "latex", "dot", "svg", "mermaid"] {
            let status = mio(&[command, &["--format", format]].concat()).status;
            assert_eq!(status, if listed.contains(format) { 0 } else { 2 }, "{command:?} {format}");
        }
    }
}
