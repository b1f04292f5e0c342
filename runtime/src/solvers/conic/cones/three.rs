//! Vectors of three numbers, and symmetric matrices that are sums of their outer products.

pub(super) type Three = [f64; 3];

/// Two rows count as orthogonal once their cosine is below this.
const ORTHOGONAL: f64 = 1e-13;
const MOST_SWEEPS: usize = 12;

pub(super) fn three(values: &[f64]) -> Three {
    [values[0], values[1], values[2]]
}

pub(super) fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn cross(a: Three, b: Three) -> Three {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

pub(super) fn times(factor: f64, a: Three) -> Three {
    a.map(|entry| factor * entry)
}

/// `a + factor * b`.
pub(super) fn plus<const N: usize>(a: [f64; N], factor: f64, b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|i| a[i] + factor * b[i])
}

/// The sum of `g g'` over some vectors `g`.
#[derive(Clone, Copy)]
pub(super) struct Gram<const N: usize>(pub [Three; N]);

impl<const N: usize> Gram<N> {
    /// The inverse times `v`, and `v'` times that. By the formula of Cauchy and Binet, the
    /// determinant and the latter are sums of squares, in which nothing cancels.
    pub fn solve(&self, v: Three) -> (Three, f64) {
        let mut solution = [0.0; 3];
        let mut form = 0.0;
        let mut determinant = 0.0;
        for i in 0..N {
            for j in i + 1..N {
                let normal = cross(self.0[i], self.0[j]);
                let along = dot(normal, v);
                solution = plus(solution, along, normal);
                form += along * along;
                determinant += self.0[j + 1..]
                    .iter()
                    .map(|&third| dot(normal, third).powi(2))
                    .sum::<f64>();
            }
        }
        (times(determinant.recip(), solution), form / determinant)
    }

    /// The eigenvectors and eigenvalues, by the one-sided method of Jacobi. That finds even the
    /// smallest to most of its digits (Demmel and Veselić 1992).
    pub fn eigensystem(&self) -> ([Three; 3], Three) {
        let mut rows: [[f64; N]; 3] = std::array::from_fn(|i| self.0.map(|vector| vector[i]));
        let mut axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        for _ in 0..MOST_SWEEPS {
            let mut is_done = true;
            for (p, q) in [(0, 1), (0, 2), (1, 2)] {
                let [a, b, overlap] = [
                    dot(rows[p], rows[p]),
                    dot(rows[q], rows[q]),
                    dot(rows[p], rows[q]),
                ];
                if overlap * overlap > ORTHOGONAL * ORTHOGONAL * a * b {
                    let half = 0.5 * (b - a);
                    let tangent =
                        overlap / (half + (half * half + overlap * overlap).sqrt().copysign(half));
                    rotate(&mut rows, p, q, tangent);
                    rotate(&mut axes, p, q, tangent);
                    is_done = false;
                }
            }
            if is_done {
                break;
            }
        }
        (axes, rows.map(|row| dot(row, row)))
    }
}

#[inline(always)]
fn rotate<const N: usize>(rows: &mut [[f64; N]; 3], p: usize, q: usize, tangent: f64) {
    let cosine = (1.0 + tangent * tangent).sqrt().recip();
    let first = plus(rows[p], -tangent, rows[q]);
    let second = plus(rows[q], tangent, rows[p]);
    rows[p] = first.map(|entry| cosine * entry);
    rows[q] = second.map(|entry| cosine * entry);
}
