//! The `.nl` reader must not panic, and what it accepts and we write must be read again.
#![no_main]

use optiform::LinearProgram;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(program) = LinearProgram::from_nl(bytes) else {
        return;
    };
    assert!(!program.to_string().is_empty());
    if let Ok(text) = program.to_nl() {
        let again = LinearProgram::from_nl(&text).unwrap();
        assert_eq!(again.variables().len(), program.variables().len());
    }
});
