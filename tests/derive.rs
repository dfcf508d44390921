//! `mio derive`, and the claim `derives`.

mod support;

use support::{mio, mio_with_input};

fn derive(source: &str, flags: &[&str]) -> support::Output {
    mio_with_input(&[&["derive", "-"], flags].concat(), source)
}

/// The nodes of the last derivation of a file.
fn nodes(source: &str) -> Vec<serde_json::Value> {
    let document = derive(source, &["--format", "json"]).expect_status(0).json();
    document["derivations"].as_array().unwrap().last().unwrap()["nodes"].as_array().unwrap().clone()
}

#[test]
fn example_b_4_as_printed_has_type_variables() {
    let flags = ["derive", "@derivations", "--protocol", "ExB4", "--unicode", "--rules", "paper"];
    let text = mio(&flags).expect_status(0).stdout;
    for line in [
        "[Otg-fix] ⊢{s,c,a} fix x → (s → c) ok (s → a) ok x : T1 × T2 × T3",
        "[Otg-x] Γ1 ⊢ x : t_x_s × t_x_c × t_x_a",
        "Γ1 = x: t_x_s × t_x_c × t_x_a",
        "T1 = μt0. ⟨c: ⟨ok: !• × ⟨a: ⟨ok: !• × t0⟩⟩⟩⟩",
        "T2 = μt0. ⟨s: ?[ok: • × t0]⟩",
    ] {
        assert!(text.lines().any(|found| found.trim() == line), "{line} is not in\n{text}");
    }
    let repaired = mio(&flags[..5]).expect_status(0).stdout;
    assert!(repaired.contains("[Otg-x] Γ1 ⊢ x : T1 × T2 × T3"), "{repaired}");
}

#[test]
fn a_recursive_value_has_a_variable_in_the_premises() {
    let nodes = nodes("assert value mu x. [more = x] : mu t. [more: t] is accepted");
    let rules: Vec<_> = nodes.iter().map(|node| node["rule"].as_str().unwrap()).collect();
    assert_eq!(rules, ["Otc-mu", "Otc-Variant", "Otc-x"]);
    assert_eq!(nodes[0]["judgement"], "|- mu c1. [more = c1] : mu t0. [more: t0]");
    assert_eq!(nodes[1]["judgement"], "c1: mu t0. [more: t0] |- [more = c1] : mu t0. [more: t0]");
    assert_eq!(nodes[1]["premises"], serde_json::json!([2]));
}

#[test]
fn a_cycle_that_is_entered_at_two_points_is_derived() {
    let source = "assert value ((c, d) where { c = [a = d]; d = [b = c] })
        : (mu t. [a: [b: t]]) * (mu t. [b: [a: t]])
        derives Otc-Tup(Otc-mu(Otc-Variant(Otc-Variant(Otc-x))), Otc-Variant(Otc-mu(_)))";
    mio_with_input(&["test", "-"], source).expect_status(0);
}

#[test]
fn the_built_in_examples_verify() {
    for example in ["@fig-3-choice-and-loop", "@ex-c-3-loop", "@three-buyer", "@santa"] {
        assert!(
            mio(&["derive", example]).expect_status(0).stdout.contains("[Ot-Init]"),
            "{example}"
        );
    }
}

#[test]
fn a_refused_item_does_not_hide_the_next() {
    let source = "protocol Bad = (a -> a) m finish\nprotocol Good = (a -> b) m finish";
    let document = derive(source, &["--format", "json"]).expect_status(1).json();
    assert_eq!(document["derivations"][0]["diagnostics"][0]["name"], "self-send");
    assert_eq!(document["derivations"][1]["nodes"][0]["rule"], "Otg-Comm");
    assert_eq!(document["derivations"][1]["line"], 2);
}

#[test]
fn what_a_weakening_lets_through_is_not_printed() {
    let output =
        derive("program Main =\n  if 1 then 0 else 0", &["--weaken", "unchecked-condition"]);
    let output = output.expect_status(1);
    assert!(output.stdout.is_empty() && output.stderr.contains("<stdin>:2:3"), "{}", output.stderr);
}

#[test]
fn bad_usage_and_limits_have_their_statuses() {
    derive("", &[]).expect_status(2);
    derive("program Main = 0", &["--protocol", "Main"]).expect_status(2);
    derive("program Main = 0", &["--standalone"]).expect_status(2);
    mio(&["derive", "@auth", "--max-printed-size", "300"]).expect_status(3);
}

#[test]
fn a_wrong_outline_fails_beside_the_right_one() {
    let test = |claim: &str| mio_with_input(&["test", "-"], format!("assert {claim}"));
    let output = test("protocol (a -> b) m (a -> b) n finish derives Otg-Comm(Otg-finish)");
    assert!(output.expect_status(1).stderr.contains("actual:   Otg-Comm(Otg-Comm(Otg-finish))"));
    test("protocol (a -> b) m finish derives Otg-Comm").expect_status(1);
    test("not protocol finish derives Otg-finnish").expect_status(1);
    test("not protocol (a -> a) m finish derives _").expect_status(1);
    test("not program close 1 derives _").expect_status(0);
}

#[test]
fn shared_parts_are_derived_once_even_under_different_loops() {
    let choices = 40;
    let mut source = String::from("protocol G = fix t -> let k0 = (a -> b) again t in\n");
    for next in 0..choices {
        let branch = |label| format!("(a -> b) {label} fix u -> k{next}");
        source +=
            &format!("let k{} = choice a {{ {}, {} }} in\n", next + 1, branch("l"), branch("r"));
    }
    // For each choice: itself, and in both branches Otg-Sub, Otg-Comm and Otg-fix.
    assert_eq!(nodes(&format!("{source} k{choices}")).len(), 3 + 7 * choices);
}

#[test]
fn a_long_chain_prints_in_linear_size() {
    let size = |n: usize| {
        let sends = "let x = send x#b#m () in ".repeat(n);
        let source =
            format!("program Main = let x, y = {} finish in {sends} 0", "(a -> b) m ".repeat(n));
        derive(&source, &[]).expect_status(0).stdout.len()
    };
    assert!(size(2000) < 11 * size(200));
}
