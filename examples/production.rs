//! How many chairs and tables should a workshop make?

use optiform::model;

fn main() -> Result<(), optiform::Error> {
    let plan = model! {
        var chairs, tables >= 0;
        maximize 4 * chairs + 2 * tables;
        wood:   3 * chairs + 2 * tables <= 600;
        labour: 4 * chairs + tables <= 400;
    }
    .solve()?;

    println!("{} chairs earn {}", plan.chairs, plan.objective());
    println!("{plan}");
    assert!((plan.chairs - 40.0).abs() < 1e-9 && (plan.objective() - 640.0).abs() < 1e-9);
    Ok(())
}

#[test]
fn forty_chairs_earn_640() {
    main().unwrap();
}
