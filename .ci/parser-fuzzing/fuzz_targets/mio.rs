#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| mio_parser_fuzzing::exercise("input.mio", bytes));
