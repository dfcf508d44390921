//! Each refusal has its code, and points into the Scribble source.

use crate::protocol;
use crate::support::mio_with_input;

/// Asserts that the first error has `code` and is at the `^`, in a text of one line. Gives its message.
#[track_caller]
fn refused(code: &str, marked: &str) -> String {
    let source = marked.replace('\n', " ");
    let arguments = ["check", "-", "--format", "json"];
    let json = mio_with_input(&arguments, source.replace('^', "")).expect_status(1).json();
    let error = &json["diagnostics"][0];
    assert_eq!(error["code"], code, "{error}");
    assert_eq!(error["column"], source.find('^').unwrap() + 1, "{error}");
    error["message"].as_str().unwrap().to_owned()
}

#[test]
fn unsupported_features_are_named() {
    for (feature, body) in [
        ("refinements", "m(x: int^{x > 0}) from A to B;"),
        ("refinements", "rec X ^[n<A>: int = 0] { m() from A to B; }"),
        ("refinements", "m(x: int) from A to B; ^@\"x > 0\""),
        ("nested protocols", "^nested protocol N(role A) { }"),
        ("nested protocols", "A ^calls N(A, B);"),
        ("`par`", "^par { m() from A to B; } and { n() from A to C; }"),
        ("interruptible", "^interruptible { m() from A to B; } with { n() by A; }"),
        ("`wrap`", "^wrap A to B;"),
    ] {
        assert!(refused("E701", &protocol(body)).contains(feature), "{body}");
    }
    assert!(refused("E701", "^nested protocol N(role A; new role B) { }").contains("nested"));
    assert!(refused("E701", "^local protocol L at A(role A) { }").contains("local"));
}

#[test]
fn recursion_must_be_in_tail_position() {
    let choice =
        |again| format!("choice at A {{ a() from A to B; ^{again}; }} or {{ b() from A to B; }}");
    refused("E702", &protocol(&format!("rec X {{ {} c() from B to A; }}", choice("continue X"))));
    refused("E702", &protocol(&format!("{} c() from B to A;", choice("do P(A, B, C)"))));
}

#[test]
fn a_role_cannot_go_on_after_its_endless_loop() {
    let endless = "rec X { m() from A to B; continue X; }";
    refused("E703", &protocol(&format!("{endless} ^n() from C to B;")));
    refused("E703", &protocol(&format!("rec Y {{ {endless} ^continue Y; }}")));
    let helper = "aux protocol Q(role X, role Y) { m() from X to Y; do Q(X, Y); }";
    refused("E703", &(protocol("do Q(A, B); ^n() from A to C;") + helper));
}

/// Left out with a warning, this choice would pass although its branches share a label.
#[test]
fn a_choice_that_can_never_run_is_not_passed_unchecked() {
    let source = "global protocol P(role A, role B, role C, role D) {
                    rec X { m() from A to B; continue X; }
                    ^choice at C { l() from C to D; } or { l() from C to D; r() from D to C; } }";
    refused("E703", source);
}

#[test]
fn names_and_arguments() {
    let declarations = r#"module M; type <j> "t" from "t" as T; sig <j> "s" from "s" as S;
        aux global protocol Q<sig M, type U>(role X, role Y) { M from X to Y; }"#;
    for (code, body) in [
        ("E704", "^T from A to B;"),
        ("E704", "m(^S) from A to B;"),
        ("E704", "do Q<^T, T>(A, B);"),
        ("E704", "do Q<S, ^m()>(A, B);"),
        ("E306", "do ^Q<S>(A, B);"),
        ("E306", "do ^Q<S, T>(A, B, C);"),
        ("E306", "m(^Q@X) from A to B;"),
        ("E102", "do Q<S, T>(A, ^A);"),
        ("E102", "m() from A to B, ^B;"),
        ("E101", "do ^Other(A, B);"),
        ("E101", "do ^N.Q<S, T>(A, B);"),
        ("E101", "m(^Undeclared) from A to B;"),
        ("E101", "^Undeclared from A to B;"),
        ("E101", "m(P@^D) from A to B;"),
        ("E103", "^m(P@A) from A to B;"),
        ("E210", "m() from A to ^D;"),
        ("E209", "rec X { m() from A to B; } continue ^X;"),
    ] {
        refused(code, &(declarations.to_owned() + &protocol(body)));
    }
    refused("E102", &format!(r#"{declarations} sig <j> "s" from "s" as ^T;"#));
    refused("E102", &format!("{declarations} global protocol ^Q(role A) {{ }}"));
    refused("E102", "global protocol P(role A, role ^A) { }");
    refused("E210", "aux global protocol NeverCalled(role A) { m() from A to ^B; }");
}

#[test]
fn the_rules_of_the_calculus_apply() {
    refused("E203", &protocol("choice at A { m() from A to B; } or { ^m() from A to B; }"));
    refused("E208", &protocol("^m() from A to A;"));
    refused("E104", &protocol("^rec X { continue X; }"));
    refused("E212", &format!("explicit {}", protocol("^m() from A to B;")));
}

#[test]
fn syntax_errors() {
    refused("E003", &protocol("m() from A to B ^n() from B to A;"));
    refused("E002", &protocol("^/* m() from A to B;"));
    refused("E002", &protocol("m() from A ^- B;"));
}

#[test]
fn one_bad_protocol_does_not_hide_the_others() {
    let source = "global protocol Unclosed(role A, role B) { m() from A to B;\n\
                  global protocol Refined(role A, role B) { m(x: int{x > 0}) from A to B; }\n\
                  global protocol Good(role A, role B) { m() from A to B; }";
    let json =
        mio_with_input(&["project", "-", "--format", "json"], source).expect_status(1).json();
    assert_eq!(json["protocols"][0]["diagnostics"][0]["code"], "E003");
    assert_eq!(json["protocols"][1]["diagnostics"][0]["code"], "E701");
    assert_eq!(json["protocols"][2]["roles"][0]["states"][0]["kind"], "send");
}

#[test]
fn exponential_calls_and_deep_nesting_reach_a_limit() {
    let double = |n| format!("aux protocol Q{n}(role A) {{ do Q{0}(A); do Q{0}(A); }}", n + 1);
    let helpers = (0..60).map(double).collect::<String>() + "aux protocol Q60(role A) { }";
    let source = protocol("do Q0(A);") + &helpers;
    mio_with_input(&["check", "-", "--max-type-states", "5000"], source).expect_status(3);
    let nested = protocol(&("rec X {".repeat(20_000) + &"}".repeat(20_000)));
    mio_with_input(&["check", "-"], &nested).expect_status(0);
    mio_with_input(&["check", "-", "--max-nesting", "100"], nested).expect_status(3);
}
