//! The shortest ladder that leans on a wall over a box, 10 deep and 5 high.

use optiform::{Error, model};

model! {
    fn ladder() -> Model<Ladder> {
        var foot >= 10;
        var top >= 5;
        minimize norm(foot, top);
        touches: foot * top - 5 * foot - 10 * top == 0;
    }
}

fn main() -> Result<(), Error> {
    print!("{}", ladder().solve()?);
    Ok(())
}

#[test]
fn the_ladder_has_the_known_length() {
    let best = ladder().solve().unwrap();
    assert!((best.foot - 16.29960525).hypot(best.top - 12.93700526) < 2e-8);
    assert!((best.objective() - 20.80969092).abs() < 1e-8);
}
