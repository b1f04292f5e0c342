//! The chance of passing an exam against the hours studied, by maximum likelihood.

use optiform::{Error, model};

model! {
    fn logistic(groups: &[(f64, u32, u32)]) -> Model<Odds> {
        var intercept, slope;
        let logit(hours) = intercept + slope * hours;
        maximize sum(passed * logit(hours) - sat * ln(1 + exp(logit(hours))) for (hours, sat, passed) in groups);
    }
}

/// Hours, how many sat the exam, and how many passed.
const GROUPS: [(f64, u32, u32); 4] = [(0.0, 10, 1), (2.0, 12, 3), (4.0, 8, 4), (6.0, 16, 12)];

fn main() -> Result<(), Error> {
    let odds = logistic(&GROUPS).solve()?;
    println!("each hour multiplies the odds by {:.2}", odds.slope.exp());
    Ok(())
}

/// The odds are 1/9, 1/3, 1 and 3.
#[test]
fn two_hours_triple_the_odds() {
    let odds = logistic(&GROUPS).solve().unwrap();
    assert!(
        (odds.intercept + 9f64.ln()).abs() < 1e-7 && (2.0 * odds.slope - 3f64.ln()).abs() < 1e-7
    );
}
