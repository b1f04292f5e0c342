use nalgebra::{DMatrix, DVector};

use super::*;

fn random_columns(rng: &mut fastrand::Rng, m: usize, n: usize, share: f64) -> SparseMatrix {
    let mut columns = SparseMatrix::with_columns(m);
    for _ in 0..n {
        let rows: Vec<usize> = (0..m).filter(|_| rng.f64() < share).collect();
        columns.push_row(
            rows.into_iter()
                .map(|i| (i, f64::from(rng.i32(1..5)) * [1.0, -1.0][rng.usize(..2)])),
        );
    }
    columns
}

fn column_of(columns: &SparseMatrix, j: usize) -> WorkVector {
    let mut x = WorkVector::new(columns.ncols());
    match j.checked_sub(columns.nrows()) {
        Some(row) => x.add(row, 1.0),
        None => {
            for (i, v) in columns.row(j) {
                x.add(i, v);
            }
        }
    }
    x
}

/// Both solves, along both the sparse and the dense path, leave a small residual.
fn assert_solves(lu: &mut Lu, columns: &SparseMatrix, chosen: &[u32], rng: &mut fastrand::Rng) {
    let m = columns.ncols();
    let dense: Vec<_> = chosen
        .iter()
        .map(|&j| column_of(columns, j as usize).values)
        .collect();
    let basis = DMatrix::from_fn(m, m, |i, k| dense[k][i]);
    let vector = |x: &WorkVector| DVector::from_column_slice(&x.values[..m]);
    for density in [0.0, 1.0] {
        let mut b = WorkVector::new(m);
        for _ in 0..=(density as usize * m) {
            b.add(rng.usize(..m), 1.0);
        }
        b.density = density;
        let mut x = b.clone();
        let mut y = b.clone();
        lu.solve(&mut x, Purpose::Plain);
        lu.solve_transposed(&mut y, Purpose::Plain);
        assert!((&basis * vector(&x) - vector(&b)).amax() < 1e-8 * (1.0 + vector(&x).amax()));
        assert!(
            (basis.transpose() * vector(&y) - vector(&b)).amax() < 1e-8 * (1.0 + vector(&y).amax())
        );
        assert_eq!(
            x.pattern().len(),
            x.values.iter().filter(|&&v| v != 0.0).count()
        );
    }
}

#[test]
fn solves_hold_through_repairs_and_updates() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut lu = Lu::default();
    for _ in 0..120 {
        let m = rng.usize(1..50);
        let share = [0.04, 0.1, 0.6][rng.usize(..3)];
        let columns = random_columns(&mut rng, m, 2 * m, share);
        let mut chosen: Vec<u32> = (0..rng.usize(..2 * m))
            .map(|_| rng.u32(..3 * m as u32))
            .collect();
        lu.factor(&columns, &mut chosen, 0.1);
        assert_eq!(chosen.len(), m);
        assert_solves(&mut lu, &columns, &chosen, &mut rng);
        for _ in 0..15 {
            let entering = rng.usize(..3 * m);
            let mut column = column_of(&columns, entering);
            lu.solve(&mut column, Purpose::Update);
            let largest = column
                .entries()
                .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some((row, pivot)) = largest.filter(|(_, v)| v.abs() > 0.01) else {
                continue;
            };
            lu.solve_transposed(&mut column_of(&columns, 2 * m + row), Purpose::Update);
            lu.update(row, pivot);
            chosen[row] = entering as u32;
            assert_solves(&mut lu, &columns, &chosen, &mut rng);
        }
    }
}

#[test]
fn a_dependent_column_gives_way_to_a_unit_column() {
    let mut columns = SparseMatrix::with_columns(2);
    columns.push_row([(0, 1.0), (1, 2.0)]);
    columns.push_row([(0, 2.0), (1, 4.0)]);
    let mut chosen = vec![0, 1];
    Lu::default().factor(&columns, &mut chosen, 0.1);
    assert_eq!(chosen.iter().filter(|&&j| j >= 2).count(), 1);
}

/// Long columns wait for the others, and long rows keep eliminated columns for a while.
#[test]
fn solves_hold_with_dense_rows_and_columns() {
    let mut rng = fastrand::Rng::with_seed(2);
    let m = 600;
    for repeated in [None, Some(0), Some(9)] {
        let mut columns = SparseMatrix::with_columns(m);
        for j in 0..m {
            let is_there = |i: usize| j < 3 || i < 2 || i == j || i == (7 * j) % m;
            let weight = |i: usize| if i == j { 6.0 } else { 1.0 };
            columns.push_row(
                (0..m)
                    .filter(|&i| is_there(i))
                    .map(|i| (i, weight(i) * (0.5 + rng.f64()))),
            );
        }
        let mut chosen: Vec<u32> = (0..m as u32).collect();
        chosen[1] = repeated.unwrap_or(1);
        let mut lu = Lu::default();
        lu.factor(&columns, &mut chosen, 0.1);
        let units = chosen.iter().filter(|&&j| j as usize >= m).count();
        assert_eq!(units, usize::from(repeated.is_some()));
        assert_solves(&mut lu, &columns, &chosen, &mut rng);
    }
}
