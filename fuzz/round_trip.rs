//! What a reader accepts and we write must be read again.

use optiform::LinearProgram;

pub fn round_trip(program: &LinearProgram) {
    read_again(program);
    read_again(&program.clone().write_indicators());
    read_again(&program.clone().write_big_m());
}

fn read_again(program: &LinearProgram) {
    if let Ok(written) = program.to_mps() {
        drop(LinearProgram::from_mps(&written).unwrap());
    }
    if let Ok(written) = program.to_lp() {
        drop(LinearProgram::from_lp(&written).unwrap());
    }
}
