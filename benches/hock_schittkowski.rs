//! Prints the best time and the objective for each Hock-Schittkowski problem, for
//! `benches/compare`.

#[path = "../tests/hock_schittkowski/cases.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod cases;
mod support;

fn main() {
    for case in cases::cases() {
        let solve = || (case.solve)(cases::Choice::Automatic);
        let seconds = (0..20)
            .map(|_| support::time(solve))
            .min()
            .unwrap_or_default()
            .as_secs_f64();
        support::emit(
            case.name,
            &[seconds, solve().map_or(f64::NAN, |found| found.objective())],
        );
    }
}
