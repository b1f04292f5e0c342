//! The problems of Hock and Schittkowski (1981), each compiled by `model!`.

use optiform::{Error, Summary};

#[derive(Clone, Copy, Debug)]
pub enum Choice {
    Automatic,
    InteriorPoint,
}

pub struct Case {
    pub name: &'static str,
    /// The objective that Ipopt reaches from the same start.
    pub reference: f64,
    pub solve: fn(Choice) -> Result<Summary, Error>,
}

#[allow(unused_macros, reason = "there are no cases without the data")]
macro_rules! case {
    ($name:literal, $reference:expr, $x:ident, $lower:expr, $upper:expr, $start:expr, $($statements:tt)*) => {
        Case {
            name: $name,
            reference: $reference,
            solve: |choice| {
                let (lower, upper, start) = ($lower, $upper, $start);
                let model = optiform::model! {
                    var $x[i in 0..start.len()] >= lower[i], <= upper[i], start = start[i];
                    $($statements)*
                };
                let result = match choice {
                    Choice::Automatic => model.solve(),
                    Choice::InteriorPoint => model.solve_with(optiform::solvers::InteriorPoint::default()),
                };
                result.map(|solution| Summary::clone(&solution))
            },
        }
    };
}

#[allow(
    clippy::approx_constant,
    clippy::excessive_precision,
    reason = "the numbers are the collection's"
)]
pub fn cases() -> Vec<Case> {
    include!(concat!(env!("OUT_DIR"), "/hock_schittkowski.rs"))
}
