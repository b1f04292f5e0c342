//! Quadratic terms, which are judged together: `x^2 - x y + y^2` is convex, though `x y` is not.

use std::f64::consts::FRAC_1_SQRT_2;

use foldhash::HashMap;

use super::{Fault, Purpose, Rewriter, Rewritten, Set};
use crate::linalg::SparseMatrix;
use crate::linalg::ldl::{is_semidefinite, semidefinite_root};
use crate::reformulate::factored::{Affine, Operation};

/// A quadratic that has more products than this when it is multiplied out is not examined.
const MOST_PRODUCTS: usize = 50_000_000;

/// In the objective, the square of a longer sum gets a column, which keeps the Hessian sparse.
const LONGEST_SQUARED: usize = 3;

/// Stands for the number one among the columns of a form.
const ONE: usize = usize::MAX;

/// A convex sum of products of affine sums.
pub(super) enum Quadratic {
    /// The columns of squares, each with its positive weight.
    Squares(Vec<(usize, f64)>),
    /// With the column of one of its atoms.
    Form(Form, usize),
}

/// `y'Qy`, for some columns `y`.
pub(super) struct Form {
    columns: Vec<usize>,
    /// The lower triangle of `Q`.
    lower: SparseMatrix,
}

impl Form {
    /// From products of two columns, each with its weight.
    fn of(products: Vec<(usize, usize, f64)>) -> Self {
        let mut columns = Vec::new();
        let mut places: HashMap<usize, usize> = HashMap::default();
        let mut place = |column: usize| {
            *places.entry(column).or_insert_with(|| {
                columns.push(column);
                columns.len() - 1
            })
        };
        let entry = |(a, b, weight): (usize, usize, f64)| {
            let i = place(a);
            let j = place(b);
            (
                i.max(j),
                i.min(j),
                if i == j { weight } else { 0.5 * weight },
            )
        };
        let entries: Vec<_> = products.into_iter().map(entry).collect();
        let size = columns.len();
        let pattern = entries
            .iter()
            .map(|&(i, j, _)| (i, j))
            .chain((0..size).map(|i| (i, i)));
        let mut lower = SparseMatrix::pattern(size, size, pattern);
        for (i, j, weight) in entries {
            let place = lower.place(i, j);
            lower.values[place] += weight;
        }
        Self { columns, lower }
    }

    /// Sums whose squares add up to it, if it is positive semidefinite.
    fn roots(mut self) -> Option<Vec<Affine>> {
        // A column whose products have all cancelled would be a pivot of zero.
        let mut is_used = vec![false; self.columns.len()];
        for (i, j, _) in self.lower.triplets().filter(|entry| entry.2 != 0.0) {
            is_used[i] = true;
            is_used[j] = true;
        }
        for i in (0..is_used.len()).filter(|&i| !is_used[i]) {
            let place = self.lower.place(i, i);
            self.lower.values[place] = 1.0;
        }
        let root = semidefinite_root(&self.lower)?;
        let sum = |row: usize| {
            let mut sum = Affine::default();
            for (k, entry) in root.row(row).filter(|entry| is_used[entry.0]) {
                match self.columns[k] {
                    ONE => sum.constant = entry,
                    column => sum.terms.push((column, entry)),
                }
            }
            sum.tidied()
        };
        Some(
            (0..root.nrows())
                .map(sum)
                .filter(|sum| *sum != Affine::default())
                .collect(),
        )
    }
}

fn with_one(sum: &Affine) -> impl Iterator<Item = (usize, f64)> + Clone {
    sum.terms
        .iter()
        .copied()
        .chain((sum.constant != 0.0).then_some((ONE, sum.constant)))
}

impl<'a> Rewriter<'a> {
    /// The two factors, if the column is a product of affine sums.
    fn factors(&self, column: usize) -> Option<[&'a Affine; 2]> {
        let atom = self.factored.atom(column)?;
        let factors = match (atom.operation, &*atom.arguments) {
            (Operation::Power(2.0), [a]) => [a, a],
            (Operation::Product, [a, b]) => [a, b],
            _ => return None,
        };
        factors
            .iter()
            .all(|factor| self.first_nonlinear(factor).is_none())
            .then_some(factors)
    }

    /// The sum that the column is the square of.
    fn squared(&self, column: usize) -> Option<&'a Affine> {
        let atom = self.factored.atom(column)?;
        (atom.operation == Operation::Power(2.0)).then(|| &atom.arguments[0])
    }

    /// `None` if there would be too many, or a term is no product of affine sums.
    fn multiplied_out(&self, terms: &[(usize, f64)]) -> Option<Vec<(usize, usize, f64)>> {
        let mut products = Vec::new();
        for &(column, weight) in terms {
            let [a, b] = self.factors(column)?;
            let more = a.terms.len().saturating_mul(b.terms.len());
            if products.len().saturating_add(more) > MOST_PRODUCTS {
                return None;
            }
            for (i, p) in with_one(a) {
                products.extend(with_one(b).map(|(j, q)| (i, j, weight * p * q)));
            }
        }
        Some(products)
    }

    /// The rest of a sum, and its quadratic terms, which must be convex.
    pub fn split_quadratic(&self, sum: &Affine) -> Rewritten<(Affine, Quadratic)> {
        let (quadratic, terms): (Vec<_>, Vec<_>) = sum
            .terms
            .iter()
            .partition(|term| self.factors(term.0).is_some());
        let mut rest = Affine {
            terms,
            constant: sum.constant,
        };
        let is_doubtful =
            |&&(column, weight): &&(usize, f64)| weight < 0.0 || self.squared(column).is_none();
        let Some(&(doubtful, _)) = quadratic.iter().find(is_doubtful) else {
            return Ok((rest, Quadratic::Squares(quadratic)));
        };

        let obstacle = self.obstacle(doubtful, Fault::Quadratic);
        let mut products = self.multiplied_out(&quadratic).ok_or(obstacle)?;
        products.retain(|&(i, j, weight)| {
            match i.min(j) {
                ONE => rest.constant += weight,
                column if i.max(j) == ONE => rest.terms.push((column, weight)),
                _ => return true,
            }
            false
        });
        let form = Form::of(products);
        if !is_semidefinite(&form.lower, 1.0) {
            return Err(obstacle);
        }
        Ok((rest.tidied(), Quadratic::Form(form, doubtful)))
    }

    /// Sums whose squares add up to this one. They need not be affine.
    pub fn as_squares(&self, sum: &Affine) -> Option<Vec<Affine>> {
        let mut sum = sum.clone();
        if let Some((atom, factor)) = self.factored.lone_atom(&sum)
            && atom.operation == Operation::Identity
        {
            sum = atom.arguments[0].clone().times(factor);
        }
        let root = |&(column, weight): &(usize, f64)| {
            self.squared(column)
                .filter(|_| weight > 0.0)
                .map(|base| base.clone().times(weight.sqrt()))
        };
        let plain: Option<Vec<Affine>> = sum.terms.iter().map(root).collect();
        if let Some(mut roots) = plain.filter(|_| sum.constant >= 0.0) {
            roots.extend((sum.constant > 0.0).then(|| Affine::constant(sum.constant.sqrt())));
            return Some(roots);
        }

        let (quadratic, terms): (Vec<_>, Vec<_>) =
            sum.terms.iter().partition(|term| self.is_nonlinear(term.0));
        let linear = Affine {
            terms,
            constant: sum.constant,
        };
        let mut products = self.multiplied_out(&quadratic)?;
        products.extend(with_one(&linear).map(|(j, weight)| (j, ONE, weight)));
        Form::of(products).roots()
    }

    pub fn above_quadratic(&mut self, quadratic: Quadratic) -> Rewritten<Affine> {
        let roots = match quadratic {
            Quadratic::Squares(squares)
                if self.purpose == Purpose::Separable || squares.len() <= 1 =>
            {
                let sum = Affine {
                    terms: squares,
                    constant: 0.0,
                };
                self.demand_terms(&sum)?;
                return Ok(sum);
            }
            Quadratic::Squares(terms) => self
                .as_squares(&Affine {
                    terms,
                    constant: 0.0,
                })
                .unwrap_or_default(),
            Quadratic::Form(form, column) => form
                .roots()
                .ok_or(self.obstacle(column, Fault::Quadratic))?,
        };
        let per_cone = if self.purpose == Purpose::Separable {
            1
        } else {
            roots.len().max(1)
        };
        let mut total = Affine::default();
        for roots in roots.chunks(per_cone) {
            // A cone is best conditioned where its members are of one size.
            let scale = roots
                .iter()
                .flat_map(with_one)
                .fold(0.0, |most: f64, term| most.max(term.1.abs()));
            let value = self.helper();
            total.add(scale * scale, &value);
            let scaled = roots.iter().map(|root| root.clone().times(scale.recip()));
            let axes = [value, Affine::constant(1.0)].map(|axis| axis.times(FRAC_1_SQRT_2));
            self.require(Set::Rotated, axes.into_iter().chain(scaled).collect());
        }
        Ok(total)
    }

    /// In the objective, a square of a sum with a constant gets a column too, since multiplying it out
    /// would lose digits.
    pub fn add_to_hessian(&mut self, quadratic: Quadratic) {
        match quadratic {
            Quadratic::Form(Form { columns, lower }, _) => {
                let entry = |(i, j, q): (usize, usize, f64)| (columns[i], columns[j], 2.0 * q);
                self.epigraph.hessian.extend(lower.triplets().map(entry));
            }
            Quadratic::Squares(squares) => {
                for (column, weight) in squares {
                    let mut base = self.squared(column).cloned().unwrap_or_default();
                    if base.terms.len() > LONGEST_SQUARED || base.constant != 0.0 {
                        let value = self.helper();
                        self.require(Set::Zero, vec![base.plus(-1.0, &value)]);
                        base = value;
                    }
                    for (k, &(i, p)) in base.terms.iter().enumerate() {
                        let entries = base.terms[..=k]
                            .iter()
                            .map(|&(j, q)| (i, j, 2.0 * weight * p * q));
                        self.epigraph.hessian.extend(entries);
                    }
                }
            }
        }
    }

    /// Requires `norm(roots) <= bound`, for the atom in this column.
    pub fn norm_at_most(&mut self, roots: &[Affine], bound: Affine, column: usize) -> Rewritten {
        let mut members = vec![bound];
        for root in roots {
            members.push(self.in_size(root, column)?);
        }
        self.require(Set::SecondOrder, members);
        Ok(())
    }
}
