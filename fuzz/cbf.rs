//! The CBF reader must not panic, and what it accepts and we write must be read again.
#![no_main]

use optiform::LinearProgram;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(program) = LinearProgram::from_cbf(text) else {
        return;
    };
    if let Ok(written) = program.to_cbf() {
        let again = LinearProgram::from_cbf(&written).unwrap();
        assert!(again.variables().len() >= program.variables().len());
    }
});
