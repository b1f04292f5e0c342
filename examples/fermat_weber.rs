//! Where to put a depot, so that the weighted distance to its customers is least.

use optiform::{Error, model};

model! {
    fn depot(customers: &[(f64, f64, f64)]) -> Model<Site> {
        var x, y, start = 1;
        minimize sum(trips * norm(x - east, y - north) for (east, north, trips) in customers);
    }
}

const CUSTOMERS: [(f64, f64, f64); 4] = [
    (0.0, 0.0, 2.0),
    (8.0, 4.0, 2.0),
    (0.0, 6.0, 1.0),
    (6.0, 0.0, 1.0),
];

fn main() -> Result<(), Error> {
    let site = depot(&CUSTOMERS).solve()?;
    println!(
        "build at ({:.3}, {:.3}), for a distance of {:.3}",
        site.x,
        site.y,
        site.objective()
    );
    Ok(())
}

/// Opposite customers weigh the same, so their pulls cancel where the diagonals cross.
#[test]
fn the_depot_stands_where_the_diagonals_cross() {
    let site = depot(&CUSTOMERS).solve().unwrap();
    assert!((site.x - 4.0).hypot(site.y - 2.0) < 1e-7);
}
