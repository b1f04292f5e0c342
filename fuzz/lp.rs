//! The LP reader must not panic, and what it accepts and we write must be read again.
#![no_main]

use optiform::LinearProgram;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(program) = LinearProgram::from_lp(text) {
        program
            .to_mps()
            .into_iter()
            .for_each(|written| drop(LinearProgram::from_mps(&written).unwrap()));
        program
            .to_lp()
            .into_iter()
            .for_each(|written| drop(LinearProgram::from_lp(&written).unwrap()));
    }
});
