//! Opens depots along a road, trading their rent against the distance to customers.

use optiform::{Error, model};

fn main() -> Result<(), Error> {
    let (sites, customers) = ([1, 10, 21], [0, 1, 2, 20, 21, 22]);
    let plan = model! {
        var open[s in sites]: bool;
        var serves[s in sites, c in customers] >= 0;
        minimize sum(15 * open[s] + sum(abs(s - c) * serves[s, c] for c in customers) for s in sites);
        sum(serves[s, c] for s in sites) == 1 for c in customers;
        serves[s, c] <= open[s] for s in sites, c in customers;
    }
    .solve()?;
    println!("{:?} costs {}", plan.open, plan.objective());
    assert_eq!(plan.open.as_slice(), [true, false, true]);
    Ok(())
}

#[test]
fn each_cluster_gets_a_depot() {
    main().unwrap();
}
