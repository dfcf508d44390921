//! The public API. What compiles here must compile against every later release.

use mio_calculus::{File, Linearity, Options, Outcome, RuleSet, Transport};

const LOOPS: &str = "protocol P = fix t -> (a -> b) m fix u -> (b -> c) n t";
const TWICE: &str = "param k = 1
protocol P = (a -> b) m:int finish
program Main = let x, y = P in (let u = send x#b#m k in 0 | let v = send x#b#m k in 0 | let m(n, _) = recv y#a in print n in 0)";

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

#[test]
fn the_rules_decide_the_types() {
    let first_role = |rules| {
        File::parse("p.mio", LOOPS, with(|options| options.rules = rules))
            .project("P")
            .unwrap()
            .swap_remove(0)
    };
    assert_eq!(first_role(RuleSet::default()).text, "mu t0. <b: <m: !unit * t0>>");
    assert_eq!(first_role(RuleSet::paper()).text, "<b: <m: !unit * unit>>");
    assert_eq!(
        first_role(RuleSet::default().with_switch("outer-variable").unwrap()),
        first_role(RuleSet::paper())
    );
    assert_eq!(RuleSet::default().with_switch("nonsense"), None);
}

#[test]
fn vectors_have_real_names() {
    let vectors = File::parse("p.mio", LOOPS, Options::default()).evaluate("P").unwrap();
    assert_eq!(
        (vectors[2].role.as_str(), vectors[2].text.as_str()),
        ("c", "mu c0. <b = [n = (?s{b,c,n,0}, c0)]>")
    );
}

#[test]
fn the_options_decide_how_a_run_ends() {
    let run = |options| File::parse("twice.mio", TWICE, options).run("Main");
    let plain = run(with(|options| options.parameters.push(("k".into(), 7)))).unwrap();
    assert_eq!(
        (plain.outcome, plain.steps, plain.output),
        (Outcome::Deadlock, 4, vec!["7".to_owned()])
    );
    let codes: Vec<_> = plain
        .diagnostics
        .iter()
        .map(|diagnostic| (diagnostic.code, diagnostic.is_warning))
        .collect();
    assert_eq!(codes, [("E401", true), ("E501", false)]);
    assert_eq!(
        run(with(|options| options.linearity = Linearity::Dynamic)).unwrap().outcome,
        Outcome::Linearity
    );
    assert_eq!(
        run(with(|options| options.transport = Transport::Buffered)).unwrap().outcome.name(),
        "unread"
    );
    assert_eq!(run(with(|options| options.limits.steps = 1)).unwrap().outcome, Outcome::Limit);
    assert_eq!(
        run(with(|options| options.linearity = Linearity::Static)).unwrap_err().diagnostics[0].code,
        "E401"
    );
}

#[test]
fn errors_are_values() {
    let mut file = File::parse(
        "bad.mio",
        "protocol Good = finish\nprotocol Bad = (a -> a) m finish",
        Options::default(),
    );
    assert_eq!(
        (file.protocols(), file.programs()),
        (vec!["Good".to_owned(), "Bad".to_owned()], Vec::new())
    );
    let error = file.project("Bad").unwrap_err();
    assert_eq!((error.diagnostics[0].position, error.is_limit()), (Some((2, 16)), false));
    assert!(error.to_string().contains("bad.mio:2:16"), "{error}");
    assert_eq!(file.check(), error.diagnostics);
    assert!(file.project("Goof").unwrap_err().to_string().contains("did you mean `Good`?"));
    assert!(
        File::parse("p.mio", LOOPS, with(|options| options.limits.type_states = 0))
            .project("P")
            .unwrap_err()
            .is_limit()
    );
}

#[test]
fn a_file_runs_its_assertions() {
    let report =
        File::parse("t.mio", "assert int <= int assert int <= bool", Options::default()).test();
    assert_eq!((report.passed, report.failed, report.diagnostics.len()), (1, 1, 1));
    assert_eq!(
        File::open("paper-examples/auth.mio", Options::default())
            .unwrap()
            .run("Main")
            .unwrap()
            .steps,
        5
    );
    assert_eq!(
        File::open("missing.mio", Options::default()).unwrap_err().kind(),
        std::io::ErrorKind::NotFound
    );
}
