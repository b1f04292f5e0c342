//! Data beside a vector: a number, a vector of numbers, or a matrix that multiplies it.

use nalgebra::{Dim, Matrix, RawStorage};

use super::{Builder, Length, Number};
use crate::linalg::SparseMatrix;

pub enum Datum {
    /// One number, which stands for every member.
    Scalar(f64),
    Vector(Vec<f64>),
    /// A vector of nalgebra, which is also a matrix of one column.
    Column(Vec<f64>),
    Matrix(SparseMatrix),
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a number nor a vector of numbers",
    label = "beside a vector, data is a number, a slice, an array, a `Vec`, or a nalgebra vector",
    note = "a nalgebra matrix or a `SparseMatrix` can multiply a vector"
)]
pub trait Data {
    fn datum(&self) -> Datum;
}

/// `$datum` makes one from the `$data` of each type.
macro_rules! data {
    (|$data:ident| $datum:expr, for $([$($generics:tt)*] $type:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Data for $type {
            fn datum(&self) -> Datum {
                let $data = self;
                $datum
            }
        }
    )+};
}

data!(|number| Datum::Scalar(number.real()), for
    [] f64, [] f32, [] i8, [] i16, [] i32, [] i64, [] i128, [] isize,
    [] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [] bool);
data!(|list| Datum::Vector(list.iter().map(T::real).collect()), for
    [T: Number] [T], [T: Number, const N: usize] [T; N], [T: Number] Vec<T>);
data!(|pointer| T::datum(pointer), for
    [T: Data + ?Sized] &T, [T: Data + ?Sized] &mut T, [T: Data + ?Sized] Box<T>);
data!(|matrix| Datum::Matrix(matrix.clone()), for [] SparseMatrix);

#[diagnostic::do_not_recommend]
impl<T: Number, R: Dim, C: Dim, S: RawStorage<T, R, C>> Data for Matrix<T, R, C, S> {
    fn datum(&self) -> Datum {
        if C::try_to_usize() == Some(1) {
            return Datum::Column(self.iter().map(T::real).collect());
        }
        Datum::Matrix(SparseMatrix::from_fn(
            self.nrows(),
            self.ncols(),
            &|i, j| self[(i, j)].real(),
        ))
    }
}

impl Datum {
    /// Zero past the end, where the lengths differ and that has been reported.
    #[inline]
    pub fn at(&self, position: usize) -> f64 {
        match self {
            Self::Scalar(value) => *value,
            Self::Vector(values) | Self::Column(values) => {
                values.get(position).copied().unwrap_or(0.0)
            }
            Self::Matrix(_) => 0.0,
        }
    }

    /// The members of an operand that make up one of the product, each with its coefficient.
    pub fn entries(&self, position: usize) -> impl Iterator<Item = (usize, f64)> {
        let (own, row) = match self {
            Self::Matrix(matrix) => (
                None,
                (position < matrix.nrows()).then(|| matrix.row(position)),
            ),
            _ => (Some((position, self.at(position))), None),
        };
        own.into_iter().chain(row.into_iter().flatten())
    }

    fn length(&self, name: &'static str) -> Length<'static> {
        match self {
            Self::Scalar(_) => Length::ANY,
            Self::Vector(values) | Self::Column(values) => Length::new(name, values.len()),
            Self::Matrix(matrix) => Length::new(name, matrix.nrows()),
        }
    }
}

impl Builder {
    /// A matrix of one row or one column becomes a vector.
    pub fn length_of_datum(&mut self, name: &'static str, datum: &mut Datum) -> Length<'static> {
        if let Datum::Matrix(matrix) = datum {
            if matrix.nrows() != 1 && matrix.ncols() != 1 {
                self.reject(&format!("{name} is a matrix, so it must stand right before the vector that it multiplies"));
                return Length::ANY;
            }
            let mut values = vec![0.0; matrix.nrows() * matrix.ncols()];
            for (i, j, value) in matrix.triplets() {
                values[i + j] += value;
            }
            *datum = Datum::Vector(values);
        }
        datum.length(name)
    }

    /// A column in front of a vector of one member becomes a matrix.
    pub fn length_of_product<'a>(
        &mut self,
        name: &'static str,
        datum: &mut Datum,
        operand: Length<'a>,
    ) -> Length<'a> {
        if let Datum::Column(values) = datum
            && values.len() != 1
            && operand.count() == 1
        {
            *datum = Datum::Matrix(SparseMatrix::from_fn(values.len(), 1, &|i, _| values[i]));
        }
        let Datum::Matrix(matrix) = datum else {
            return self.common_length(&[operand, datum.length(name)]);
        };
        if operand.count() != matrix.ncols() {
            self.reject(&format!(
                "{name} has {} columns, but the vector that it multiplies has {} members",
                matrix.ncols(),
                operand.count()
            ));
        }
        datum.length(name)
    }
}
