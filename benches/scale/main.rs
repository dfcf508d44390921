//! Times the whole `mio` process on large inputs. docs/performance.md has the figures.
//!
//! The inputs are left in `target/tmp`, for measuring memory or profiling.

mod workloads;

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use criterion::{Criterion, SamplingMode};

fn input(name: &str, text: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).expect("the target folder is writable");
    path
}

/// Times `mio COMMAND FILE FLAGS`, which must exit with `status`.
fn time(criterion: &mut Criterion, name: &str, text: &str, command_line: &str, status: i32) {
    let path = input(name, text);
    let words: Vec<&str> = command_line.split(' ').collect();
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).bench_function(command_line, |bencher| {
        bencher.iter(|| {
            let mut mio = Command::new(env!("CARGO_BIN_EXE_mio"));
            mio.arg(words[0])
                .arg(&path)
                .args(&words[1..])
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            assert_eq!(mio.status().expect("mio starts").code(), Some(status));
        });
    });
    group.finish();
}

fn main() {
    let quick = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    let criterion = &mut quick.configure_from_args();
    for n in [1_000, 10_000, 100_000] {
        for command in ["check", "project", "project --format json", "eval"] {
            time(criterion, &format!("n-ping-{n}.mio"), &workloads::n_ping(n), command, 0);
        }
    }
    time(
        criterion,
        "ping-pong-1000000.mio",
        &workloads::ping_pong(1_000_000),
        "run --linearity dynamic",
        0,
    );
    for n in [10_000, 100_000] {
        for command in ["check", "run"] {
            time(criterion, &format!("sends-{n}.mio"), &workloads::sends(n), command, 0);
        }
    }
    for sessions in [100, 10_000] {
        time(
            criterion,
            &format!("chameleons-{sessions}.mio"),
            &workloads::chameleons(sessions),
            "run --max-steps 10000000",
            3,
        );
    }
    for command in ["check", "project --protocol C0", "eval --protocol C0"] {
        time(criterion, "choices-1000.mio", &workloads::choices(1_000), command, 0);
    }
    time(criterion, "choices-1000.scr", &workloads::scribble_choices(1_000), "project", 0);
    for command in ["project", "eval"] {
        time(criterion, "ring-1000.mio", &workloads::ring(1_000), command, 0);
    }
    time(criterion, "loops-6.mio", &workloads::independent_loops(6), "explore", 0);
    time(criterion, "primes-12.mio", &workloads::prime_loops(12), "check", 3);
    criterion.final_summary();
}
