//! `--format latex`.

mod support;

use std::process::Command;

use support::{mio, mio_with_input};

const HOSTILE: &str = r#"
protocol `P\end{document}%`(客户, Сервер) =
  (客户 -> Сервер) `\evil{%#&~^^41_$`:string
  choice Сервер { (Сервер -> 客户) café finish, (Сервер -> 客户) unit finish, (Сервер -> 客户) `` finish }
program Main = let x_1', é = `P\end{document}%` in
  ( let x = send x_1'#Сервер#`\evil{%#&~^^41_$` "}\\evil\u{1}😀" in print "\\evil\n%" in 0
  | let z = recv é#客户 in 0 )
"#;

/// The fragment that a command writes, without white space and chances to break a line.
fn formulas(arguments: &[&str], source: &str) -> String {
    let output = mio_with_input(&[arguments, &["--format", "latex"]].concat(), source);
    output
        .expect_status(0)
        .stdout
        .replace(r"\allowbreak", "")
        .replace(r"\;", "")
        .split_whitespace()
        .collect()
}

fn documents(source: &str) -> [String; 3] {
    ["derive", "eval", "run"].map(|command| {
        let arguments = [command, "-", "--format", "latex", "--standalone"];
        mio_with_input(&arguments, source).expect_status(0).stdout
    })
}

#[test]
fn types_and_vectors_are_in_the_papers_notation() {
    let source = "protocol G = (a -> b) m:int finish";
    let derivation = formulas(&["derive", "-"], source);
    let output = r"\langle\miolabel{b}{:}\langle\miolabel{m}{:}{!}\mathsf{int}{\times}{\bullet}\rangle\rangle";
    let input =
        r"\langle\miolabel{a}{:}{?}{[}\miolabel{m}\miotag\mathsf{int}{\times}{\bullet}{]}\rangle";
    assert!(derivation.contains(&format!(r"{output}{{\times}}{input}")), "{derivation}");
    let (vectors, name) =
        (formulas(&["eval", "-"], source), r"s_{\miolabel{a},\miolabel{b},\miolabel{m},0}");
    assert!(vectors.contains(&format!(r"(\underline{{{name}}},())")), "{vectors}");
    assert!(vectors.contains(&format!(r"{name}:\sharp\mathsf{{int}}")), "{vectors}");
}

#[test]
fn session_types_keep_their_round_brackets() {
    let types =
        formulas(&["project", "-", "--notation", "session"], "protocol G = (a -> b) m:int finish");
    assert!(
        types.contains(r"\miolabel{b}{\oplus}\{\miolabel{m}(\mathsf{int}).\miokey{end}\}"),
        "{types}"
    );
}

#[test]
fn a_run_is_its_terms_with_a_rule_between_each_two() {
    let run = formulas(&["run", "-"], "program Main = letrec X(n) = print n in 0 in X(1)");
    let parts: Vec<&str> = run.split(r"\miostep{Ored-").collect();
    assert_eq!(parts.len(), 3, "{run}");
    assert!(parts[0].contains(r"X\langle1\rangle"), "{run}");
    assert!(parts[1].starts_with("Rec}") && parts[1].contains(r"\miokey{print}1"), "{run}");
    assert!(
        parts[2].starts_with("Print}") && parts[2].contains(r"\mioline{0}{{\bullet}}"),
        "{run}"
    );
    let arrows = formulas(&["run", "@auth", "--trace"], "");
    assert_eq!(
        (arrows.matches(r"\miostep{O").count(), arrows.matches(r"\mioline{").count()),
        (5, 0)
    );
}

#[test]
fn a_fragment_has_no_preamble_and_a_document_is_whole_even_at_a_limit() {
    assert!(!formulas(&["derive", "@auth"], "").contains(r"\documentclass"));
    let flags = ["run", "@auth", "--format", "latex", "--standalone", "--max-printed-size", "400"];
    let document = mio(&flags).expect_status(3).stdout;
    assert!(document.starts_with(r"\documentclass") && document.ends_with("\\end{document}\n"));
}

#[test]
fn every_part_of_a_wide_derivation_is_cited_and_defined() {
    let branches: Vec<String> = (0..30).map(|n| format!("(a -> b) m{n} finish")).collect();
    let text =
        formulas(&["derive", "-"], &format!("protocol G = choice a {{ {} }}", branches.join(",")));
    for part in 1..=30 {
        let name = format!(r"\mathcal{{D}}_{{{part}}}");
        assert_eq!(text.matches(&name).count(), 2, "{name}");
        assert!(text.contains(&format!(r"\miotree{{{name}=")), "{name}");
    }
}

#[test]
fn hostile_text_stays_text() {
    for document in documents(HOSTILE) {
        let body = document.split_once(r"\begin{document}").unwrap().1;
        assert!(
            body.contains(r"\symbol{92}evil") && body.contains(r"\miochar{5BA2}{客}"),
            "{body}"
        );
        assert!(body.contains(r"\miolabel{unit}") && body.contains(r"caf\'{e}"), "{body}");
        assert!(!body.contains(r"\evil") && !body.contains("^^"), "{body}");
        assert_eq!(body.matches(r"\end{document}").count(), 1);
        assert_eq!(body.matches('%').count(), body.matches("%\n").count(), "{body}");
        let groups = body.replace(r"\{", "").replace(r"\}", "");
        assert_eq!(groups.matches('{').count(), groups.matches('}').count(), "{body}");
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn the_documents_compile_and_fit_the_page() {
    let example = include_str!("../paper-examples/derivations.mio");
    let folder = tempfile::tempdir().unwrap();
    for document in [documents(example), documents(HOSTILE)].concat() {
        std::fs::write(folder.path().join("test.tex"), &document).unwrap();
        let mut pdflatex = Command::new("pdflatex");
        pdflatex.args(["-interaction=nonstopmode", "-halt-on-error", "test.tex"]);
        let output = pdflatex.current_dir(&folder).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !log.contains("Overfull"), "{log}");
    }
}
