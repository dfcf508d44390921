//! What both targets do with an input.

use mio_calculus::{File, Linearity, Options, RuleSet, Transport};

/// Takes `bytes` through every stage. None may panic, and a printed type must read back.
pub fn exercise(name: &str, bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let options = options(bytes.len());
    let mut file = File::parse(name, &text, options.clone());
    let is_clean = file.check().iter().all(|diagnostic| diagnostic.is_warning);
    for protocol in file.protocols().iter().take(4) {
        let _ = file.evaluate(protocol);
        let Ok(roles) = file.project(protocol) else { continue };
        if is_clean && name.ends_with(".mio") && file.protocols().len() == 1 && !text.contains("assert") {
            let claims: String = roles.iter().map(|role| format!("\nassert `{protocol}`@`{}` == {}", role.role, role.text)).collect();
            let report = File::parse(name, &format!("{text}{claims}"), options.clone()).test();
            assert!(report.diagnostics.iter().all(|diagnostic| diagnostic.code == "E004"), "{claims}\n{report:?}");
        }
    }
    for program in file.programs().iter().take(4) {
        let _ = file.run(program);
    }
    file.test();
}

/// Low limits keep each input quick. Its length picks the rules, so that every mode gets its turn.
fn options(length: usize) -> Options {
    let mut options = Options::default();
    options.limits.type_states = 2_000;
    options.limits.steps = 300;
    options.limits.states = 200;
    options.limits.printed_size = 100_000;
    match length % 8 {
        0 => options.rules = RuleSet::paper(),
        1 => options.unchecked = true,
        2 => options.linearity = Linearity::Dynamic,
        3 => options.transport = Transport::Buffered,
        _ => {}
    }
    options
}
