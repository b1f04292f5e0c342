//! The MPS reader must not panic, and what it accepts and we write must be read again.
#![no_main]

mod round_trip;

use optiform::LinearProgram;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(program) = LinearProgram::from_mps(text) {
        round_trip::round_trip(&program);
    }
});
