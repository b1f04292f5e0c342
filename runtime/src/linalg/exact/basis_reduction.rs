//! Lattice basis reduction (Lenstra, Lenstra and Lovász 1982), in whole numbers alone (de Weger
//! 1987).

use dashu_int::IBig;
use dashu_int::ops::{Abs, DivEuclid};

/// The Gram-Schmidt data of a basis `b`, scaled to whole numbers.
struct Reduction {
    /// `determinants[k]` is the Gram determinant of the first `k` vectors.
    determinants: Vec<IBig>,
    /// For `j < k`: the coefficient of the j-th orthogonal vector in `b[k]`, times
    /// `determinants[j + 1]`.
    coefficients: Vec<Vec<IBig>>,
    /// Each coordinate in the current basis, as a form in the original coordinates.
    forms: Vec<Vec<IBig>>,
}

/// Reduces the lattice that the `whole` vectors span, projected along the `real` ones. All of them
/// together must be independent. Gives each coordinate in the reduced basis as a form in the
/// coordinates of `whole`. A ball is cut by the fewest lattice planes of the last form.
pub(crate) fn reduced_forms(real: Vec<Vec<IBig>>, whole: Vec<Vec<IBig>>) -> Vec<Vec<IBig>> {
    let first = real.len();
    let vectors = [real, whole].concat();
    let mut reduction = Reduction::new(&vectors);
    let mut k = first + 1;
    while k < vectors.len() {
        reduction.shorten(k, k - 1);
        if reduction.is_out_of_order(k) {
            reduction.swap(k);
            k = (k - 1).max(first + 1);
        } else {
            for j in (first..k - 1).rev() {
                reduction.shorten(k, j);
            }
            k += 1;
        }
    }
    reduction
        .forms
        .into_iter()
        .skip(first)
        .map(|form| form[first..].to_vec())
        .collect()
}

impl Reduction {
    fn new(vectors: &[Vec<IBig>]) -> Self {
        let mut determinants = vec![IBig::ONE];
        let mut coefficients: Vec<Vec<IBig>> = Vec::new();
        for (k, vector) in vectors.iter().enumerate() {
            let mut own: Vec<IBig> = Vec::new();
            for j in 0..=k {
                let mut entry: IBig = vector.iter().zip(&vectors[j]).map(|(a, b)| a * b).sum();
                for i in 0..j {
                    let other = if j == k { &own[i] } else { &coefficients[j][i] };
                    entry = (&determinants[i + 1] * entry - &own[i] * other) / &determinants[i];
                }
                own.push(entry);
            }
            determinants.extend(own.pop());
            coefficients.push(own);
        }
        let unit = |k: usize| (0..vectors.len()).map(|j| IBig::from(j == k)).collect();
        Self {
            determinants,
            coefficients,
            forms: (0..vectors.len()).map(unit).collect(),
        }
    }

    /// Takes from `b[k]` the nearest multiple of `b[j]`.
    fn shorten(&mut self, k: usize, j: usize) {
        let determinant = &self.determinants[j + 1];
        if IBig::from(2) * self.coefficients[k][j].clone().abs() <= *determinant {
            return;
        }
        let multiple = (IBig::from(2) * &self.coefficients[k][j] + determinant)
            .div_euclid(IBig::from(2) * determinant);
        self.coefficients[k][j] -= &multiple * determinant;
        for i in 0..j {
            let change = &multiple * &self.coefficients[j][i];
            self.coefficients[k][i] -= change;
        }
        for column in 0..self.forms.len() {
            let change = &multiple * &self.forms[k][column];
            self.forms[j][column] += change;
        }
    }

    /// Lovász's condition, with the factor 3/4.
    fn is_out_of_order(&self, k: usize) -> bool {
        let d = &self.determinants;
        let coefficient = &self.coefficients[k][k - 1];
        4 * (&d[k + 1] * &d[k - 1] + coefficient * coefficient) < 3 * &d[k] * &d[k]
    }

    /// Exchanges `b[k - 1]` and `b[k]`.
    fn swap(&mut self, k: usize) {
        let d = &self.determinants;
        self.forms.swap(k - 1, k);
        let shared = self.coefficients[k].pop().unwrap_or_default();
        self.coefficients.swap(k - 1, k);
        let between = (&d[k - 1] * &d[k + 1] + &shared * &shared) / &d[k];
        for later in &mut self.coefficients[k + 1..] {
            let old = later[k].clone();
            later[k] = (&d[k + 1] * &later[k - 1] - &shared * &old) / &d[k];
            later[k - 1] = (&between * old + &shared * &later[k]) / &d[k + 1];
        }
        self.coefficients[k].push(shared);
        self.determinants[k] = between;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each variable as a unit vector, with its coefficient in one heavily weighted equation.
    fn vectors(coefficients: &[i64], all: usize, first: usize) -> Vec<Vec<IBig>> {
        let vector = |(k, a): (usize, &i64)| {
            (0..all)
                .map(|j| i64::from(j == first + k))
                .chain([1_000_000 * a])
                .map(IBig::from)
                .collect()
        };
        coefficients.iter().enumerate().map(vector).collect()
    }

    #[test]
    fn the_last_form_is_the_equation_over_its_common_divisor() {
        let forms = reduced_forms(Vec::new(), vectors(&[604, -302, 1554], 3, 0));
        let sign = forms[2][0].signum();
        assert_eq!(
            forms[2].iter().map(|a| a * &sign).collect::<Vec<_>>(),
            [302, -151, 777].map(IBig::from)
        );
    }

    #[test]
    fn an_equation_that_a_real_variable_can_always_meet_leaves_the_axes_alone() {
        let forms = reduced_forms(vectors(&[1000], 3, 0), vectors(&[302, -151], 3, 1));
        assert_eq!(forms, [[1, 0].map(IBig::from), [0, 1].map(IBig::from)]);
    }
}
