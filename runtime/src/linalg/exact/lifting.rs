//! Solves a sparse system in fractions by p-adic lifting (Dixon 1982): one factorization
//! modulo a prime gives the solution digit by digit, so no large number enters the factors.

use dashu_int::ops::{Abs, BitTest, Gcd, RemEuclid};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::modular::{ModularLu, PRIME};

/// Fractions over one positive denominator, not reduced.
#[derive(Clone)]
pub(crate) struct Fractions {
    pub numerators: Vec<IBig>,
    pub denominator: IBig,
}

impl Fractions {
    pub fn reduced(&self, k: usize) -> RBig {
        RBig::from_parts_signed(self.numerators[k].clone(), self.denominator.clone())
    }
}

fn common_denominator<'a>(values: impl Iterator<Item = &'a RBig>) -> IBig {
    values
        .fold(UBig::ONE, |multiple, value| {
            &multiple / (&multiple).gcd(value.denominator()) * value.denominator()
        })
        .into()
}

fn whole(value: &RBig, multiple: &IBig) -> IBig {
    value.numerator() * multiple / IBig::from(value.denominator().clone())
}

fn residue(value: &IBig) -> u64 {
    u64::try_from(value.rem_euclid(IBig::from(PRIME))).unwrap_or(0)
}

/// `None` if the matrix is singular, or with a chance of 2⁻⁶¹ only seems so.
pub(crate) fn solve(rows: &[Vec<(usize, RBig)>], rhs: &[RBig]) -> Option<Fractions> {
    let mut matrix: Vec<Vec<(usize, IBig)>> = Vec::new();
    let mut b: Vec<IBig> = Vec::new();
    for (row, rhs) in rows.iter().zip(rhs) {
        let multiple = common_denominator(row.iter().map(|entry| &entry.1).chain([rhs]));
        matrix.push(
            row.iter()
                .map(|(j, value)| (*j, whole(value, &multiple)))
                .collect(),
        );
        b.push(whole(rhs, &multiple));
    }
    let modular = |row: &Vec<(usize, IBig)>| {
        row.iter()
            .map(|(j, a)| (*j, residue(a)))
            .filter(|entry| entry.1 != 0)
            .collect()
    };
    let lu = ModularLu::new(matrix.iter().map(modular).collect())?;
    let times =
        |row: &[(usize, IBig)], x: &[IBig]| row.iter().map(|(j, a)| a * &x[*j]).sum::<IBig>();

    let mut residual = b.clone();
    let mut x = vec![IBig::ZERO; b.len()];
    let mut modulus = IBig::ONE;
    let mut next_try = 1;
    for step in 1_usize.. {
        let digits: Vec<IBig> = lu
            .solve(residual.iter().map(residue).collect())
            .into_iter()
            .map(IBig::from)
            .collect();
        for (r, row) in residual.iter_mut().zip(&matrix) {
            *r = (&*r - times(row, &digits)) / PRIME;
        }
        for (x, digit) in x.iter_mut().zip(&digits) {
            *x += digit * &modulus;
        }
        modulus *= PRIME;
        if step == next_try {
            next_try += step.div_ceil(2);
            let solves = |x: &Fractions| {
                matrix
                    .iter()
                    .zip(&b)
                    .all(|(row, b)| times(row, &x.numerators) == b * &x.denominator)
            };
            if let Some(solution) = reconstruct(&x, &modulus).filter(solves) {
                return Some(solution);
            }
        }
    }
    None
}

/// The small fractions with these residues, if there are any (Wang 1981).
fn reconstruct(residues: &[IBig], modulus: &IBig) -> Option<Fractions> {
    let bits = (modulus.bit_len() - 2) / 2;
    let balanced = |value: IBig| {
        let value = value % modulus;
        if &value * 2 > *modulus {
            value - modulus
        } else {
            value
        }
    };
    let mut found = Fractions {
        numerators: Vec::new(),
        denominator: IBig::ONE,
    };
    for residue in residues {
        let mut numerator = balanced(residue * &found.denominator);
        if numerator.clone().abs().bit_len() > bits {
            let mut r = (modulus.clone(), (numerator + modulus) % modulus);
            let mut t = (IBig::ZERO, IBig::ONE);
            while r.1.bit_len() > bits {
                let quotient = &r.0 / &r.1;
                r = (r.1.clone(), r.0 - &quotient * r.1);
                t = (t.1.clone(), t.0 - quotient * t.1);
            }
            let extra = t.1.abs();
            for value in found.numerators.iter_mut().chain([&mut found.denominator]) {
                *value *= &extra;
            }
            if found.denominator.bit_len() > bits {
                return None;
            }
            numerator = balanced(residue * &found.denominator);
        }
        found.numerators.push(numerator);
    }
    Some(found)
}
