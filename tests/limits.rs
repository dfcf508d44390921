//! Large inputs work, on an ordinary thread's stack, and explosive ones are refused by name.

mod support;
#[allow(dead_code, reason = "the benchmarks use the rest")]
#[path = "../benches/scale/workloads.rs"]
mod workloads;

use mio_calculus::{File, Options, Outcome};
use support::mio_with_input;

/// Deep enough to overflow `SMALL_STACK` with a frame of 32 bytes a level.
const DEEP: usize = 10_000;
const SMALL_STACK: usize = 300 << 10;

/// Checks, projects, evaluates, runs and tests `source` through the library, and drops it.
fn passes_on_a_small_stack(source: String) {
    let work = move || {
        let mut file = File::parse("deep.mio", &source, Options::default());
        let report = file.test();
        assert!(report.diagnostics.is_empty(), "{:.2000}", report.diagnostics[0].to_string());
        if let Some(protocol) = file.protocols().first() {
            assert_eq!(
                file.project(protocol).unwrap().len(),
                file.evaluate(protocol).unwrap().len()
            );
        }
        for program in file.programs() {
            assert_eq!(file.run(&program).unwrap().outcome, Outcome::Finished);
        }
    };
    std::thread::Builder::new().stack_size(SMALL_STACK).spawn(work).unwrap().join().unwrap();
}

fn nested(open: &str, middle: &str, close: &str) -> String {
    format!("{}{middle}{}", open.repeat(DEEP), close.repeat(DEEP))
}

#[test]
fn deep_types_and_values() {
    for deep in [
        nested("!", "int", ""),
        nested("<a: ", "int", ">"),
        nested("(", "int", ")"),
        nested("mu t. int * ", "t", ""),
    ] {
        passes_on_a_small_stack(format!(
            "type T = {deep} protocol P = (a -> b) m:T finish assert T <= {deep} assert T == {deep}"
        ));
    }
    passes_on_a_small_stack(format!(
        "assert value {} : {}",
        nested("[a = ", "1", "]"),
        nested("[a: ", "int", "]")
    ));
}

#[test]
fn deep_protocols() {
    passes_on_a_small_stack(format!(
        "protocol P = {}",
        nested("choice a { (a -> b) stop finish, (a -> b) m ", "finish", "}")
    ));
    passes_on_a_small_stack(format!("protocol P = {}", nested("fix t -> (a -> b) m ", "t", "")));
    passes_on_a_small_stack(
        (0..DEEP).map(|i| format!("protocol P{i} = (a -> b) m P{}\n", i + 1)).collect::<String>()
            + &format!("protocol P{DEEP} = finish"),
    );
}

#[test]
fn deep_programs() {
    for deep in [
        nested("if true then ", "0", " else 0"),
        nested("(0 | ", "0", ")"),
        nested("letrec X() = ", "0", " in X()"),
        nested("(new s) ", "0", ""),
    ] {
        passes_on_a_small_stack(format!(
            "program Main = {deep} assert program Main == Main assert program Main is accepted"
        ));
    }
    passes_on_a_small_stack(workloads::sends(DEEP) + "assert program Main explores live");
}

/// Builds a list of `length` cells.
fn list(length: usize) -> String {
    format!(
        "program Main = letrec X(n, v) = let done = n == 0 in if done then 0 else let m = n - 1 in X(m, [more = v]) in X({length}, [none = ()])"
    )
}

#[test]
fn a_value_that_a_run_nests_deeply() {
    passes_on_a_small_stack(list(DEEP));
}

type Workload = fn(usize) -> String;

/// The size of what `mio COMMAND` prints.
fn printed(command: &[&str], source: &str) -> usize {
    mio_with_input(&[command, &["-"]].concat(), source).expect_status(0).stdout.len()
}

#[test]
fn output_is_linear_in_the_input() {
    let workloads: [(Workload, &[&str]); 4] = [
        (workloads::n_ping, &[]),
        (workloads::choices, &["--protocol", "C0"]),
        (workloads::scribble_choices, &[]),
        (workloads::ring, &[]),
    ];
    for (workload, flags) in workloads {
        for command in [
            &["project"][..],
            &["project", "--format", "json"],
            &["project", "--notation", "session"],
            &["eval"],
        ] {
            let [small, large] =
                [100, 400].map(|n| printed(&[command, flags].concat(), &workload(n)));
            // Four times the input, and a little for longer numbers.
            assert!(large < 5 * small, "{command:?}: {small} bytes became {large}");
        }
    }
}

#[test]
fn a_large_type_reads_back() {
    for source in [workloads::n_ping(300), workloads::choices(60)] {
        let mut file = File::parse("large.mio", &source, Options::default());
        let name = file.protocols().swap_remove(0);
        let types: String = file
            .project(&name)
            .unwrap()
            .iter()
            .map(|role| format!("assert {name}@{} == {}\n", role.role, role.text))
            .collect();
        let vectors: Vec<String> =
            file.evaluate(&name).unwrap().iter().map(|role| format!("({})", role.text)).collect();
        assert!(types.contains("where") && vectors[0].contains("where"));
        let claims =
            format!("{source}{types}assert protocol {name} evaluates to ({})", vectors.join(", "));
        let report = File::parse("large.mio", &claims, Options::default()).test();
        assert_eq!((report.passed, report.diagnostics), (vectors.len() + 1, Vec::new()));
    }
}

#[test]
fn loops_of_prime_lengths_have_their_product_of_states() {
    let roles = &mio_with_input(
        &["project", "-", "--role", "c", "--format", "json"],
        workloads::prime_loops(4),
    )
    .expect_status(0)
    .json()["protocols"][0]["roles"];
    assert_eq!(roles[0]["states"].as_array().unwrap().len(), 2 * 3 * 5 * 7);
}

#[test]
fn each_limit_is_named_and_can_be_raised() {
    let doubling = "program Main = letrec X(n, s) = let done = n == 0 in if done then 0 else let m = n - 1 in let t = s ^ s in X(m, t) in X(12, \"ab\")";
    let cases = [
        ("check", "--max-file-size", workloads::n_ping(100)),
        ("check", "--max-nesting", format!("type T = {}int{}", "(".repeat(200), ")".repeat(200))),
        ("check", "--max-type-states", workloads::prime_loops(4)),
        (
            "check",
            "--max-type-states",
            "protocol P = for i in 1..5000 { (a -> b) m } finish".into(),
        ),
        (
            "eval",
            "--max-type-states",
            format!(
                "protocol P = {} finish",
                (0..80).map(|i| format!("(a -> b) m:[l{i}: int] ")).collect::<String>()
            ),
        ),
        ("project", "--max-printed-size", workloads::n_ping(100)),
        ("run", "--max-printed-size", doubling.into()),
        ("run", "--max-threads", "program Main = for i in 1..200 { print i in 0 }".into()),
        ("run", "--max-values", list(200)),
        ("run", "--max-steps", workloads::ping_pong(100)),
        ("explore", "--max-states", workloads::ping_pong(100)),
    ];
    for (command, flag, source) in cases {
        let error = mio_with_input(&[command, "-", flag, "100"], &source).expect_status(3).stderr;
        assert!(error.contains(flag) && error.contains("limit of 100 "), "{error}");
        mio_with_input(&[command, "-", flag, "100000"], &source).expect_status(0);
    }
}

#[test]
fn an_error_on_a_very_long_line_stays_short() {
    let source = format!("protocol P = {}(a -> a) m finish", "(a -> b) m ".repeat(1_000));
    let error = mio_with_input(&["check", "-"], source).expect_status(1).stderr;
    assert!(error.len() < 300 && error.contains("<stdin>:1:11014"), "{error}");
}

#[test]
fn only_the_values_that_are_still_held_count() {
    let mut options = Options::default();
    options.limits.values = 100;
    let outcome = |source: &str| {
        File::parse("held.mio", source, options.clone()).run("Main").unwrap().outcome
    };
    // Each run comes after one that was cut short, whose values must not count against it.
    for _ in 0..2 {
        assert_eq!(outcome(&list(200)), Outcome::Limit);
        assert_eq!(outcome(&list(50)), Outcome::Finished);
        assert_eq!(outcome(&workloads::ping_pong(1_000)), Outcome::Finished);
    }
}

/// Each state takes longer than the last, so the number of states alone would not end this.
#[test]
fn an_exploration_of_ever_larger_states_ends() {
    let hoarding = "protocol P = (a -> b) m finish
        program Main = letrec X(v) = let x, y = P in X([more = (v, x)]) in X([none = ()])";
    let arguments = ["explore", "-", "--max-states", "100000", "--format", "json"];
    let result = mio_with_input(&arguments, hoarding).expect_status(3).json();
    assert!(result["states"].as_u64().unwrap() < 1_000, "{result}");
}

#[test]
fn the_stepper_has_the_limits_of_a_run() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("growing.mio");
    let spawning = "program Main = letrec X() = (X() | X()) in X()";
    for (flag, source) in [("--max-values", &list(200)[..]), ("--max-threads", spawning)] {
        std::fs::write(&path, source).unwrap();
        let arguments = ["step", path.to_str().unwrap(), flag, "100"];
        let error = mio_with_input(&arguments, "run\n").expect_status(3).stderr;
        assert!(error.contains(flag), "{error}");
    }
}
