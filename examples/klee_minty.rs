//! The cube on which Dantzig's rule visits every vertex, under each pivot rule.

use optiform::solvers::{PivotRule, Tableau};
use optiform::{Error, model};

fn pivots(n: usize, rule: PivotRule) -> Result<u64, Error> {
    let cube = model! {
        var x[j in 1..=n] >= 0;
        maximize sum(10^(n - j) * x[j] for j in 1..=n);
        2 * sum(10^(i - j) * x[j] for j in 1..i) + x[i] <= 100^(i - 1) for i in 1..=n;
    };
    Ok(cube
        .solve_with(Tableau::default().exact(true).rule(rule))?
        .iterations())
}

fn main() -> Result<(), Error> {
    use PivotRule::*;
    for rule in [
        FirstImproving,
        Dantzig,
        LargestIncrease,
        Bland,
        SteepestEdge,
        Lexicographic,
    ] {
        println!(
            "{rule:?}: {:?}",
            (2..=7)
                .map(|n| pivots(n, rule))
                .collect::<Result<Vec<_>, _>>()?
        );
    }
    Ok(())
}

#[test]
fn dantzigs_rule_takes_exponentially_many_pivots() {
    assert_eq!(
        (
            pivots(7, PivotRule::Dantzig).unwrap(),
            pivots(7, PivotRule::LargestIncrease).unwrap()
        ),
        (127, 1)
    );
}
