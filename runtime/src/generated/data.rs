//! How the user's data and sets enter a model.

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number",
    label = "a model needs a number here",
    note = "data in a formula is a primitive integer, float or `bool`, or a reference to one"
)]
pub trait Number {
    fn real(&self) -> f64;
}

macro_rules! numbers {
    ($($number:ty)+) => {$(
        #[diagnostic::do_not_recommend]
        impl Number for $number {
            #[inline(always)]
            fn real(&self) -> f64 {
                *self as f64
            }
        }
    )+};
}

numbers!(f64 f32 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

#[diagnostic::do_not_recommend]
impl Number for bool {
    #[inline(always)]
    fn real(&self) -> f64 {
        f64::from(*self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number + ?Sized> Number for &T {
    #[inline(always)]
    fn real(&self) -> f64 {
        T::real(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number + ?Sized> Number for &mut T {
    #[inline(always)]
    fn real(&self) -> f64 {
        T::real(self)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a point of `piecewise`",
    label = "write the points as pairs `(x, y)` of numbers"
)]
pub trait Point {
    fn real(&self) -> (f64, f64);
}

#[diagnostic::do_not_recommend]
impl<X: Number, Y: Number> Point for (X, Y) {
    fn real(&self) -> (f64, f64) {
        (self.0.real(), self.1.real())
    }
}

#[diagnostic::do_not_recommend]
impl<X: Number> Point for [X; 2] {
    fn real(&self) -> (f64, f64) {
        (self[0].real(), self[1].real())
    }
}

#[diagnostic::do_not_recommend]
impl<P: Point> Point for &P {
    fn real(&self) -> (f64, f64) {
        P::real(self)
    }
}

// A named set is walked without being moved: a collection through a reference, and a
// range or other iterator through a clone. Method lookup picks whichever applies.

pub trait ByReference<'a> {
    type Items: Iterator;

    fn items_of_set(&'a self) -> Self::Items;
}

impl<'a, T: ?Sized + 'a> ByReference<'a> for T
where
    &'a T: IntoIterator,
{
    type Items = <&'a T as IntoIterator>::IntoIter;

    #[inline]
    fn items_of_set(&'a self) -> Self::Items {
        self.into_iter()
    }
}

pub trait ByClone: Iterator + Clone {
    #[inline]
    fn items_of_set(&self) -> Self {
        self.clone()
    }
}

impl<T: Iterator + Clone> ByClone for T {}

/// An item of a named set. The inherent `take` wins where the item can be copied.
pub struct Item<T>(pub T);

impl<T: Copy> Item<&T> {
    #[inline(always)]
    pub fn take(self) -> T {
        *self.0
    }
}

pub trait PassThrough<T> {
    fn take(self) -> T;
}

impl<T> PassThrough<T> for Item<T> {
    #[inline(always)]
    fn take(self) -> T {
        self.0
    }
}
