//! Files as people save them give the clean file's result, or a message that names the cause.

mod support;

use support::mio_with_input;

const MIO: &str = "// Café\nprotocol Ordre(élève, 店) =\n  (élève -> 店) thé:int\n  finish\n";
const SCRIBBLE: &str =
    "// Café\nglobal protocol Ordre(role élève, role 店) {\n  thé(int) from élève to 店;\n}\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE with a mark", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{A0}").into()),
        ("one accent decomposed", text.replacen("élève", "e\u{301}le\u{300}ve", 1).into()),
        ("no last newline", text.trim_end().into()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_types() {
    let expected = "protocol Ordre  // merge: plain\n  élève: <店: <thé: !int * unit>>\n  店: <élève: ?[thé: int * unit]>\n";
    for source in [MIO, SCRIBBLE] {
        for (name, bytes) in variants(source) {
            assert_eq!(
                mio_with_input(&["project", "-"], bytes).expect_status(0).stdout,
                expected,
                "{name}"
            );
        }
    }
}

#[test]
fn an_error_keeps_its_line_and_column() {
    for (name, bytes) in variants(&MIO.replace("thé:int", "thé:itn")) {
        let error = &mio_with_input(&["check", "-", "--format", "json"], bytes)
            .expect_status(1)
            .json()["diagnostics"][0];
        // Two spaces, `(élève -> 店)` of 12 characters, a space and `thé:`.
        assert_eq!((&error["line"], &error["column"]), (&3.into(), &20.into()), "{name}");
    }
}

#[test]
fn the_mark_stands_under_its_word_after_wide_characters() {
    let drawn = mio_with_input(&["check", "-"], "protocol P = (客 -> 店) 茶:itn finish")
        .expect_status(1)
        .stderr;
    let lines: Vec<&str> = drawn.lines().collect();
    let source = lines.iter().position(|line| line.contains("protocol P")).unwrap();
    let before = lines[source].split("itn").next().unwrap();
    assert_eq!(
        lines[source + 1].find('^'),
        Some(unicode_width::UnicodeWidthStr::width(before)),
        "{drawn}"
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let latin1 = |text: &str| {
        text.replace('店', "s").chars().map(|character| character as u8).collect::<Vec<u8>>()
    };
    let cases: [(Vec<u8>, &str); 8] = [
        (latin1(MIO), "legacy code page"),
        (latin1(SCRIBBLE), "legacy code page"),
        (b"\x7fELF\x02\x01\x01\0\0\0".into(), "binary file"),
        ("program Main = print “hi” in 0".into(), "curly quote"),
        ("program Main = print \"hi” in 0".into(), "curly quote"),
        ("protocol P = (a –> b) m finish".into(), "dash"),
        ("program Main = let x = 2 − 1 in 0".into(), "dash"),
        ("type <java> “x” from “y” as T;\nglobal protocol P(role A, role B) { m(T) from A to B; }".into(), "curly quote"),
    ];
    for (bytes, cause) in cases {
        let error = mio_with_input(&["check", "-"], bytes).expect_status(1).stderr;
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn an_empty_file_is_called_empty() {
    assert!(mio_with_input(&["check", "-"], "").expect_status(0).stdout.contains("empty"));
    assert!(mio_with_input(&["run", "-"], "\n").expect_status(2).stderr.contains("empty"));
}
