//! Rock, paper, scissors, where a win with rock pays double.

use optiform::{Error, game};

const PAYOFFS: [[f64; 3]; 3] = [[0.0, -1.0, 2.0], [1.0, 0.0, -1.0], [-2.0, 1.0, 0.0]];

fn main() -> Result<(), Error> {
    let game = game::solve(&PAYOFFS)?;
    println!(
        "play rock, paper and scissors with the chances {:?}",
        game.row_strategy()
    );
    Ok(())
}

#[test]
fn paper_is_played_half_the_time() {
    let game = game::solve(&PAYOFFS).unwrap();
    assert!(
        game.value().abs() < 1e-12
            && game
                .row_strategy()
                .iter()
                .zip([0.25, 0.5, 0.25])
                .all(|(a, b)| (a - b).abs() < 1e-12)
    );
}
