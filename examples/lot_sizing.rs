//! When to run a machine that is costly to set up, and what to keep in stock.

use optiform::{Error, model};

fn main() -> Result<(), Error> {
    let demand = [20, 10, 60, 10];
    let plan = model! {
        var runs[t in 0..4]: bool;
        var 0 <= make[t in 0..4], stock[t in 0..4] <= 100;
        minimize sum(50 * runs[t] + stock[t] for t in 0..4);
        stock[t] == if t > 0 { stock[t - 1] } else { 0 } + make[t] - demand[t] for t in 0..4;
        !runs[t] => make[t] == 0 for t in 0..4;
    }
    .solve()?;
    println!("make {:?} for {}", plan.make.as_slice(), plan.objective());
    assert_eq!(plan.runs.as_slice(), [true, false, true, false]);
    Ok(())
}

#[test]
fn two_batches_are_cheapest() {
    main().unwrap();
}
