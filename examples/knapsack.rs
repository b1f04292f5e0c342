//! Picks the most valuable items that fit.

use optiform::{Error, model};

model! {
    fn knapsack(value: &[f64], weight: &[f64], room: f64) -> Model<Packing> {
        var take[i in 0..value.len()]: bool;
        maximize sum(value[i] * take[i] for i in 0..value.len());
        sum(weight[i] * take[i] for i in 0..value.len()) <= room;
    }
}

fn main() -> Result<(), Error> {
    let packing: Packing =
        knapsack(&[60.0, 100.0, 120.0, 5.0], &[10.0, 20.0, 30.0, 25.0], 50.0).solve()?;
    println!("{packing}");
    assert_eq!(packing.take.as_slice(), [false, true, true, false]);
    Ok(())
}

#[test]
fn the_middle_two_items_are_packed() {
    main().unwrap();
}
