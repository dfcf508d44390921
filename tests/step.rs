//! `mio step`, from a pipe.

mod support;

use support::{Output, mio_with_input};

const FORK: &str = "
protocol G(a, b) = (a -> b) m:int finish
program Main = let x, y = G in
  ( either { let x = send x#b#m 7 in close x; 0 }
  | let m(n, y) = recv y#a in print n in close y )";
const COUNTER: &str = "program Main = letrec X(n) = let m = n + 1 in X(m) in X(0)";

fn step(source: &str, flags: &[&str], commands: impl AsRef<[u8]>) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.mio");
    std::fs::write(&file, source).unwrap();
    mio_with_input(&[&["step", file.to_str().unwrap()], flags].concat(), commands)
}

/// The last lines of the output, with single spaces.
fn tail(output: &Output, count: usize) -> Vec<String> {
    let lines =
        output.stdout.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    let lines: Vec<String> = lines.collect();
    lines[lines.len() - count..].to_vec()
}

#[test]
fn the_authentication_program_takes_the_five_steps_of_example_c_5() {
    let output = mio_with_input(&["step", "@auth"], "1\n1\n1\n1\n1\ntrace\n").expect_status(0);
    let lines = tail(&output, 6);
    assert_eq!(lines[0], "finished after 5 steps");
    let rules: Vec<_> = lines[1..].iter().map(|line| line.split(' ').nth(1).unwrap()).collect();
    assert_eq!(rules, ["Ored-Init", "Ored-Comm", "Ored-Match", "Ored-Comm", "Ored-Match"]);
    assert!(!output.stdout.contains("step>") && output.stderr.is_empty());
}

#[test]
fn it_lists_threads_and_every_enabled_step() {
    assert_eq!(
        tail(&step(FORK, &[], "1").expect_status(0), 6),
        [
            "threads after 1 step",
            "t1 line 4 either { let x = send x#b#m 7 in close x; 0 }",
            "t2 line 5 let m(n, y) = recv y#a in print n in close y",
            "enabled steps",
            "[1] Ored-Either take alternative 1 (t1)",
            "[2] Ored-Either take alternative 2 (t1)",
        ]
    );
    assert_eq!(
        tail(&step(FORK, &["--transport", "buffered"], "1\n1\n1"), 5),
        [
            "queued messages",
            "a -> b: m(7)",
            "enabled steps",
            "[1] Ored-Close close (t1)",
            "[2] Ored-Get a -> b: m(7) (t2)"
        ]
    );
}

#[test]
fn the_status_is_that_of_the_last_state() {
    let deadlock = step(FORK, &[], "1\n2\n").expect_status(1);
    assert_eq!(tail(&deadlock, 1), ["deadlock after 2 steps"]);
    assert!(deadlock.stderr.contains("`b` waits to receive `m` from `a`"));
    let mended = step(FORK, &[], "1\n2\nback\n1\nrun\n").expect_status(0);
    assert_eq!(tail(&mended, 1), ["finished after 7 steps"]);
    assert!(mended.stdout.contains("\n7\n"));
    step(FORK, &[], "1\nquit\n2\n").expect_status(0);
    step(COUNTER, &["--max-steps", "9"], "run").expect_status(3);
    step("program Main = let x = 1 / 0 in 0", &[], "").expect_status(1);
}

#[test]
fn a_variable_has_a_type_and_a_value() {
    assert_eq!(
        tail(&step(FORK, &[], "1\ntype\nvector x\n"), 3),
        [
            "t1 x : <b: <m: !int * unit>>",
            "t2 y : <a: ?[m: int * unit]>",
            "t1 x = <b = <m = (s{a,b,m,0}, ())>>"
        ]
    );
    let untyped = step(
        "program Main = let n = 1 + 1 in close n",
        &["--unchecked"],
        "1\ntype n\nvalue n t1\n",
    );
    assert_eq!(tail(&untyped, 1), ["t1 n = 2"]);
    assert!(untyped.stderr.contains("not well typed"));
}

#[test]
fn the_term_is_a_program_that_goes_on_from_there() {
    let output = step(FORK, &["--width", "0"], "1\n1\nterm\n");
    let resumed = step(&format!("program Main = {}", tail(&output, 1)[0]), &[], "run");
    assert_eq!(tail(&resumed.expect_status(0), 1), ["finished after 5 steps"]);
}

#[test]
fn a_bad_command_never_ends_the_session() {
    let bad = [
        "bak",
        "0",
        "2",
        "99999999999999999999999",
        "run -1",
        "back",
        "term x",
        "type z",
        "type x t9",
        "value x y",
    ];
    let mut commands = format!("{}\n{}\n", bad.join("\r\n"), "x".repeat(200_000)).into_bytes();
    commands.extend(b"\xff\xfe\n\n// a comment\n1\n1\nrun\n");
    let output = step(FORK, &[], commands).expect_status(0);
    assert_eq!(
        output.stderr.lines().filter(|line| line.starts_with("error: ")).count(),
        bad.len() + 2
    );
    assert!(output.stderr.contains("did you mean `back`?") && output.stderr.len() < 2000);
    assert_eq!(tail(&output, 1), ["finished after 7 steps"]);
}

#[test]
fn an_endless_run_pauses_and_can_be_undone() {
    // The call with n is step 2n + 1.
    let output = step(COUNTER, &[], "run\nback 49999\nvalue n\n").expect_status(0);
    assert!(output.stdout.contains("paused after 100000 more steps"));
    assert_eq!(tail(&output, 1), ["t1 n = 25000"]);
    assert!(output.stdout.lines().count() < 60);
    assert_eq!(tail(&step(COUNTER, &[], "run 9\nrestart\ntrace"), 1), ["no step has been taken"]);
}
