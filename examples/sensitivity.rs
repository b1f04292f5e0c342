//! How far can prices and supplies move before the plan changes?

use optiform::{Error, Sensitivity, model};

fn ranges() -> Result<Sensitivity, Error> {
    let model = model! {
        var chairs, tables >= 0;
        maximize 4 * chairs + 2 * tables;
        wood:   3 * chairs + 2 * tables <= 600;
        labour: 4 * chairs + tables <= 400;
    };
    model.sensitivity(&model.solve()?)
}

fn main() -> Result<(), Error> {
    println!("{}", ranges()?);
    Ok(())
}

/// The objective's slope must stay between those of the two constraints.
#[test]
fn chairs_may_earn_from_three_to_eight() {
    let report = ranges().unwrap().to_string();
    assert!(
        report
            .lines()
            .nth(1)
            .unwrap()
            .split_whitespace()
            .eq(["chairs", "40", "4", "3", "8"])
    );
}
