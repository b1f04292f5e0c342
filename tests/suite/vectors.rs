//! Vectors and matrices in the language, against the same models written with indices.

use optiform::nalgebra::{DMatrix, DVector, Matrix2, RowVector2, Vector2};
use optiform::{Error, Real, SparseMatrix, model};

use crate::support::{assert_close, message};

fn turn<T: Real>(v: &[T]) -> [T; 2] {
    [v[1].sin(), v[0] * v[1]]
}

const AT: [f64; 2] = [0.7, -1.3];

/// The value and the gradient of each formula in `x` are those of its twin.
macro_rules! same {
    ($x:ident: $([$($vectors:tt)*] is [$($indices:tt)*];)+) => {$(
        let short = model! { var $x[i in 0..2]; minimize $($vectors)*; };
        let long = model! { var $x[i in 0..2]; minimize $($indices)*; };
        let (mut short, mut long) = (short.evaluator()?, long.evaluator()?);
        assert_close!([short.value(&AT)?], [long.value(&AT)?]);
        assert_close!(short.gradient(&AT)?, long.gradient(&AT)?);
    )+};
}

#[test]
fn reductions_and_products_mean_what_they_do_on_paper() -> Result<(), Error> {
    let (c, h) = (vec![2.0, -3.0], 0.5);
    let a = Matrix2::new(1.0, 2.0, 3.0, 4.0);
    let wide = DMatrix::from_row_slice(3, 2, &[1.0, 0.0, 2.0, 1.0, 0.0, 5.0]);
    let sparse = SparseMatrix::from_triplets(1, 2, [(0, 1, 6.0)])?;
    let (column, row) = (Vector2::new(4.0, 5.0), RowVector2::new(4.0, 5.0));
    same! { x:
        [sum(x)] is [x[0] + x[1]];
        [dot(c, x) + dot(&x, column) + dot(row, x)] is [10 * x[0] + 7 * x[1]];
        [sum(c * x * x) + sum(x / c)] is [sum(c[i] * x[i]^2 + x[i] / c[i] for i in 0..2)];
        [dot(x, a * x)] is [x[0]^2 + 5 * x[0] * x[1] + 4 * x[1]^2];
        [sum(h * a * a * x)] is [11 * x[0] + 16 * x[1]];
        [norm(wide * x - 1)^2] is [(x[0] - 1)^2 + (2 * x[0] + x[1] - 1)^2 + (5 * x[1] - 1)^2];
        [sum(sparse * exp(x)) + sum(row * x)] is [6 * exp(x[1]) + 4 * x[0] + 5 * x[1]];
        [sum(column * [x[0]])] is [9 * x[0]];
        [norm(x, 2 * x, 1)] is [sqrt(5 * x[0]^2 + 5 * x[1]^2 + 1)];
        [sum(max(x, 0)^2) + prod(x)] is [x[0]^2 + x[0] * x[1]];
        [norm(turn(x))^2 + dot(c, a * turn(x))] is [sin(x[1])^2 + (x[0] * x[1])^2 - 7 * sin(x[1]) - 8 * x[0] * x[1]];
        [sum(x[_] * x[_] + [1, x[0]])] is [x[0]^2 + x[1]^2 + 1 + x[0]];
    }
    Ok(())
}

#[test]
fn a_fit_in_matrix_form_is_a_least_squares_problem() -> Result<(), Error> {
    let a = DMatrix::from_fn(5, 2, |i, j| (i as f64).powi(j as i32));
    let b = DVector::from_vec(vec![1.0, 3.1, 4.9, 7.2, 8.8]);
    let fit = model! {
        var x[j in 0..2];
        let residual = a * x - b;
        minimize dot(residual, residual);
    }
    .solve_with(optiform::solvers::LinearRegression::default())?;
    assert_close!(fit.x.as_slice(), [1.06, 1.97]);
    assert_close!([fit.expressions().residual[4]], [0.14]);
    Ok(())
}

#[test]
fn a_branch_that_is_not_taken_is_not_looked_at() -> Result<(), Error> {
    let inflow = [[1.0, 2.0], [3.0, 4.0]];
    let best = model! {
        var stock[t in 0..3, i in 0..2];
        let step(t) = inflow[t - 1];
        carry[t in 0..3]: stock[t, _] == if t > 0 { stock[t - 1, _] + step(t) } else { [5, 6] };
    }
    .solve()?;
    assert_close!(best.stock.as_slice(), [5.0, 6.0, 6.0, 8.0, 9.0, 12.0]);
    assert_close!([best.activities().carry[(2, 1)]], [4.0]);
    Ok(())
}

#[test]
fn shapes_that_do_not_fit_are_named() {
    let (three, a) = ([1.0, 2.0, 3.0], DMatrix::from_element(2, 3, 1.0));
    let lengths = message(model! { var x[i in 0..2]; minimize dot(three, x); }.solve());
    assert!(
        lengths.contains("x has 2 members, and three has 3"),
        "{lengths}"
    );
    let columns = message(model! { var x[i in 0..2]; a * x == 0; }.solve());
    assert!(
        columns.contains("a has 3 columns, but the vector that it multiplies has 2"),
        "{columns}"
    );
    let misplaced = message(model! { var x[i in 0..2]; x * a == 0; }.solve());
    assert!(misplaced.contains("a is a matrix"), "{misplaced}");
    let keys =
        message(model! { var x[k in ["a", "b"]], y[k in ["b", "a"]]; minimize dot(x, y); }.solve());
    assert!(keys.contains("the keys of x and y differ"), "{keys}");
}

#[test]
fn a_dot_on_data_is_the_users_own() -> Result<(), Error> {
    let dot = |a: f64, b: f64| a + b;
    assert_eq!(
        model! { var x >= dot(2.0, 3.0); minimize x; }.solve()?.x,
        5.0
    );
    Ok(())
}
