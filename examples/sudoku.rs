//! Fills in a sudoku.

use optiform::{Error, model};

/// A full grid, of which the puzzle shows two cells in three.
fn digit(row: usize, column: usize) -> usize {
    (3 * (row % 3) + row / 3 + column) % 9 + 1
}

fn main() -> Result<(), Error> {
    let grid = model! {
        var has[r in 0..9, c in 0..9, d in 1..=9]: bool;
        sum(has[r, c, d] for d in 1..=9) == 1 for r in 0..9, c in 0..9;
        sum(has[r, c, d] for c in 0..9) == 1 for r in 0..9, d in 1..=9;
        sum(has[r, c, d] for r in 0..9) == 1 for c in 0..9, d in 1..=9;
        sum(has[b / 3 * 3 + k / 3, b % 3 * 3 + k % 3, d] for k in 0..9) == 1 for b in 0..9, d in 1..=9;
        has[r, c, digit(r, c)] == 1 for r in 0..9, c in 0..9 if (r * r + c * c + r * c / 2) % 3 != 0;
    }
    .solve()?;
    let digits: Vec<usize> = grid
        .has
        .iter()
        .filter(|entry| entry.1)
        .map(|((.., d), _)| d)
        .collect();
    digits.chunks(9).for_each(|row| println!("{row:?}"));
    assert!(digits.into_iter().eq((0..81).map(|k| digit(k / 9, k % 9))));
    Ok(())
}

#[test]
fn the_blanks_are_filled_as_they_were() {
    main().unwrap();
}
