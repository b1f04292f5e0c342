//! A chain of rigid links hangs where its potential energy is least.

use optiform::{Error, model};

model! {
    fn chain(links: usize, length: f64, span: f64) -> Model<Shape> {
        var x[i in 0..=links], start = span * i / links;
        var y[i in 0..=links];
        minimize sum(y[i] + y[i - 1] for i in 1..=links) / (2 * links);
        (x[i] - x[i - 1])^2 + (y[i] - y[i - 1])^2 <= (length / links)^2 for i in 1..=links;
        x[0] == 0;
        x[links] == span;
        y[i] == 0 for i in [0, links];
    }
}

fn main() -> Result<(), Error> {
    let shape = chain(100, 3.0, 2.0).solve()?;
    println!("{}: the chain sags by {:.4}", shape.status(), -shape.y[50]);
    Ok(())
}

/// Over a span of 2, `cosh x` has the length `2 sinh 1`.
#[test]
fn the_chain_follows_a_catenary() {
    let shape = chain(200, 2.0 * 1f64.sinh(), 2.0).solve().unwrap();
    assert_eq!(shape.status(), optiform::Status::Optimal);
    assert!((0..=200).all(|i| (shape.y[i] - (shape.x[i] - 1.0).cosh() + 1f64.cosh()).abs() < 1e-4));
}
