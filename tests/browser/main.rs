//! The playground in headless Chromium. These need `chromium` and `chromedriver` on PATH:
//!
//! ```text
//! cargo test --test browser -- --ignored --test-threads 1
//! ```

mod driver;
#[path = "../support/playground.rs"]
mod playground;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;

use serde_json::json;

use self::driver::{Browser, DOWN, ENTER, ESCAPE, RIGHT, TAB};
use self::playground::Playground;

/// Each of two linear sessions waits for the other, unless the first thread takes its first alternative.
const DEADLOCK: &str = "protocol G = (a -> b) m finish
program Main =
  let x, y = G in let u, v = G in
    ( either { let x = send x#b#m () in let u = send u#b#m () in 0;
               let u = send u#b#m () in let x = send x#b#m () in 0 }
    | let m(_, y) = recv y#a in let m(_, v) = recv v#a in 0 )
";

const SCRIBBLE: &str = "/* A client adds numbers until it has had enough. */
global protocol Adder(role Client, role Server) {
  choice at Client {
    add(int, int) from Client to Server;
    sum(int) from Server to Client;
    do Adder(Client, Server);
  } or {
    bye() from Client to Server;
  }
}
";

/// Opens the playground as a new user would, and checks afterwards that the page never complained.
fn visit(scenario: impl FnOnce(&Browser)) {
    let (server, page) = (Playground::start(), Browser::start());
    page.resize(1366, 768);
    page.go(&format!("http://{}/", server.address));
    page.expect("#title", "Authentication");
    scenario(&page);
    assert_eq!(page.complaints(), Vec::<String>::new());
}

fn open_example(page: &Browser, words: &str) {
    page.click("#open-examples");
    page.wait_until("$('#examples').open");
    page.press(&format!("{words}{ENTER}"));
    page.wait_until("!$('#examples').open && !$('[aria-busy=true]')");
}

#[test]
#[ignore = "needs Chromium"]
fn a_first_class_on_the_authentication_protocol() {
    visit(|page| {
        page.expect("#status", "Well typed");
        assert_eq!(page.text("#lines .keyword"), "protocol");
        page.wait_until("$('#view img').naturalWidth > 0");

        page.click("#tab-roles");
        page.expect(".role pre", "⟨s: ⟨auth: !string");
        page.wait_until("$$('.role img').filter((image) => image.naturalWidth > 0).length == 2");

        page.click("#tab-derive");
        page.expect("#inference", "Otg-Comm");
        page.click(".premises button");
        page.expect("#inference", "Otg-Choice");
        page.press(DOWN);
        page.wait_until("$('#outline [aria-current=true]') == $$('#outline button')[2]");
        page.click("#item option:last-child");
        page.expect("#view", "Ot-Init");

        page.click("#tab-test");
        page.expect(".verdict", " passed, 0 failed");

        // Ex. C.5
        page.click("#tab-step");
        let mut heights = Vec::new();
        for rule in ["Ored-Init", "Ored-Comm", "Ored-Match", "Ored-Comm", "Ored-Match"] {
            page.expect("#step-0", rule);
            heights.push(page.value("$('#run-chart img')?.height ?? 0").as_u64().unwrap());
            page.click("#step-0");
        }
        page.expect(".verdict", "Finished after 5 steps");
        assert!(heights[0] < heights[1] && heights[1] < heights[2] && heights[3] < heights[4]);
        page.click("#back");
        page.expect("#steps", "4 steps");
    });
}

#[test]
#[ignore = "needs Chromium"]
fn errors_show_in_place_and_text_stays_text() {
    visit(|page| {
        // Each of these letters is two UTF-16 units, and the accent is one more than the server counts.
        page.paste("protocol G = (𝒜 -> 𝒞) cafe\u{301} ");
        page.press("Missing");
        page.expect("#problems", "Missing is not a loop variable or a protocol");
        assert_eq!(page.text("#lines .mark-error"), "Missing");
        page.click("#problems .link");
        page.press("finish");
        page.expect("#status", "Well typed");
        assert_eq!(page.value("$$('#lines .mark-error').length"), 0);

        let markup = "<img src=x onerror=alert(1)><b id=injected>";
        page.paste(&format!(
            "// {markup}\nprotocol `{markup}` = (`{markup}` -> b) `{markup}` finish
             program Main = print \"{markup}\" in 0 assert program Main ends `{markup}`"
        ));
        page.expect("#title", markup);
        page.wait_until("$('#view img').naturalWidth > 0");
        for tab in ["roles", "derive", "test", "step"] {
            page.click(&format!("#tab-{tab}"));
            page.expect("#view", markup);
            assert_eq!(page.value("$$('#injected').length"), 0);
        }

        // The coloured copy follows edits at the start, in the middle and at the end.
        for text in ["a\nb\nc", "a\nx\ny\nb\nc", "b\nc", "b\nb\nc\nc\n", "(* a\nb *) c", "\n"] {
            page.paste(text);
            let copy = "$$('.line').map((line) => line.textContent.slice(0, -line.querySelector('.remark')?.textContent.length || undefined)).join('\\n')";
            assert_eq!(page.value(copy), text);
        }
        page.paste("  a");
        page.press(&format!("{ENTER}b"));
        assert_eq!(page.value("$('#source').value"), "  a\n  b");
    });
}

#[test]
#[ignore = "needs Chromium"]
fn the_keyboard_alone_explores_and_steps() {
    visit(|page| {
        page.paste(DEADLOCK);
        page.expect("#status", "Well typed");
        // From the editor, past the divider, to the tabs.
        page.press(&[TAB, TAB, RIGHT, RIGHT, RIGHT].concat());
        page.expect("#step-0", "Ored-Init");
        page.press("e");
        page.expect(".verdict", "deadlock after 3 steps");
        assert_eq!(page.value("$$('.line.has-error').length"), 2);
        page.press("b");
        page.expect("#step-1", "alternative 2");
        page.press("1");
        page.expect("#step-0", "Ored-Comm");
        page.press("r");
        page.expect(".verdict", "Finished after 7 steps");
        page.press("s");
        page.expect("#steps", "0 steps");

        page.paste("program Main = letrec Loop() = Loop() in Loop()");
        page.expect("#step-0", "call Loop");
        page.click("#run");
        page.expect("#steps", "1,000 steps");

        page.click("#open-examples");
        page.wait_until("$('#examples').open");
        page.press(&format!("fibonacci{DOWN}{ENTER}"));
        page.expect("#title", "Fibonacci");
    });
}

#[test]
#[ignore = "needs Chromium"]
fn work_survives_a_reload_a_link_and_the_menu() {
    visit(|page| {
        // The printed Ot-Init gives the first thread only x, so this is typed only once repaired.
        let source = "// Ünïcode ✓\nprotocol G = (a -> b) m finish
            program Main = let x, y = G in (let m(_, y) = recv y#a in 0 | let x = send x#b#m () in 0)";
        page.paste(source);
        page.expect("#status", "Well typed");
        page.click("[name=rules][value=paper]");
        page.expect("#status", "error");
        page.reload();
        page.expect("#status", "printed rules");
        assert_eq!(page.value("$('#source').value"), source);

        page.click("[name=rules][value=default]");
        page.click("#tab-step");
        page.expect("#step-0", "Ored-Init");
        page.click("#step-0");
        page.expect("#steps", "1 step");
        page.click("#share");
        page.wait_until("$('#sharing').open");
        let link = page.value("$('#link').value").as_str().unwrap().to_owned();
        page.press(ESCAPE);

        open_example(page, "fig-2-oauth");
        page.expect("#title", "Fig. 2");
        open_example(page, "drafts");
        assert_eq!(page.value("$('#source').value"), source);

        // This is what another tab leaves behind when it is closed.
        page.value(
            "localStorage.setItem('mio.work', JSON.stringify({source: '// Left', edited: true}))",
        );
        page.click("#tab-chart");
        open_example(page, "drafts left");
        page.expect("#title", "Left");

        // Someone else's browser has nothing stored.
        page.value("(localStorage.clear(), sessionStorage.clear())");
        page.go("about:blank");
        page.go(&link);
        page.expect("#steps", "1 step");
        assert_eq!(page.value("[$('#source').value, location.hash]"), json!([source, ""]));

        page.go(&link[..link.len() - 20]);
        page.expect("#sharing", "cannot be read");
        assert_eq!(page.value("$('#source').value"), source);
    });
}

/// This leaves its screenshots in target/tmp, to be looked at.
#[test]
#[ignore = "needs Chromium"]
fn every_view_fits_a_laptop_and_a_projector() {
    type Scene = (&'static str, fn(&Browser));
    let scenes: [Scene; 12] = [
        ("protocol", |page| open_example(page, "fig-3-choice")),
        ("roles", |page| page.click("#tab-roles")),
        ("derivation", |page| {
            page.click("#tab-derive");
            page.click("#item option:nth-child(2)");
        }),
        ("program-derivation", |page| page.click("#item option:last-child")),
        ("assertions", |page| page.click("#tab-test")),
        ("error", |page| {
            page.click("#tab-chart");
            open_example(page, "fig-6b");
        }),
        ("erratum-unwrapped", |page| {
            open_example(page, "errata payload-join");
            page.expect("#status", "error");
            page.click("[name=rules][value=paper]");
            page.click("#tab-roles");
            page.expect("#view", "types, but no vectors");
            page.expect(".role pre", "⟨b: ⟨l: ");
            page.click("[name=rules][value=default]");
            ["#open-options", "#wrap", "#open-options"].into_iter().for_each(|id| page.click(id));
        }),
        ("run", |page| {
            ["#open-options", "#wrap", "#open-options"].into_iter().for_each(|id| page.click(id));
            open_example(page, "two-buyer");
            page.click("#tab-step");
            for _ in 0..6 {
                page.expect("#step-0", "Ored");
                page.click("#step-0");
            }
        }),
        ("deadlock", |page| {
            page.paste(DEADLOCK);
            page.expect("#step-0", "Ored-Init");
            page.click("#explore");
        }),
        ("long-run", |page| {
            open_example(page, "fibonacci");
            page.click("#run");
            page.expect(".verdict", "Finished");
            page.expect("#status", "linearity static (set by the text)");
            page.click("#fold-trace");
            page.click("#open-options");
        }),
        ("scribble", |page| {
            page.press(ESCAPE);
            page.click("#tab-roles");
            page.paste(SCRIBBLE);
            page.expect(".role h2", "Client");
        }),
        ("menu", |page| page.click("#open-examples")),
    ];
    visit(|page| {
        for (name, scene) in scenes {
            scene(page);
            page.wait_until("!$('[aria-busy=true]') && $$('img').every((image) => image.complete)");
            for (width, height) in [(1024, 768), (1920, 1080), (1366, 768)] {
                page.resize(width, height);
                let file = format!("playground-{name}-{width}.png");
                std::fs::write(
                    Path::new(env!("CARGO_TARGET_TMPDIR")).join(&file),
                    page.screenshot(),
                )
                .unwrap();
                // The textarea would overflow if it wrapped into more lines than its coloured copy.
                let overflowing = "$$('html, header, nav, [role=tablist], #source')
                    .filter((part) => part.scrollWidth > part.clientWidth || part.scrollHeight > part.clientHeight)
                    .map((part) => part.id || part.tagName)";
                assert_eq!(page.value(overflowing), json!([]), "{file}");
            }
        }
    });
}
