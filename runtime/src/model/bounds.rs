//! The bounds of variables, as [`bounds_mut`](crate::Model::bounds_mut) lends them.

use std::ops::{Bound, Index, IndexMut, RangeBounds, RangeInclusive};

use super::keys::{FamilyKey, KeyTuple, Keys};
use crate::problem::Bounds;

mod sealed {
    pub trait Sealed {}
    impl Sealed for crate::problem::Bounds {}
}

/// The bounds of one variable.
///
/// ```
/// let mut model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// model.bounds_mut().y.set(0.0..=1.0);
/// assert_eq!(model.solve()?.x, 3.0);
/// # Ok::<(), optiform::Error>(())
/// ```
pub trait VariableBounds: sealed::Sealed {
    /// The lower and the upper bound, which may be infinite.
    fn get(&self) -> RangeInclusive<f64>;

    #[doc(hidden)]
    fn replace(&mut self, lower: f64, upper: f64);
}

impl VariableBounds for Bounds {
    fn get(&self) -> RangeInclusive<f64> {
        self.lower..=self.upper
    }

    fn replace(&mut self, lower: f64, upper: f64) {
        *self = Self::new(lower, upper);
    }
}

impl dyn VariableBounds + '_ {
    /// Sets both bounds, as in `0.0..=5.0`, `0.0..` or `..`. Each end belongs to the range.
    pub fn set(&mut self, range: impl RangeBounds<f64>) {
        let end = |bound: Bound<&f64>, absent: f64| match bound {
            Bound::Included(&end) | Bound::Excluded(&end) => end,
            Bound::Unbounded => absent,
        };
        self.replace(
            end(range.start_bound(), f64::NEG_INFINITY),
            end(range.end_bound(), f64::INFINITY),
        );
    }

    /// Sets both bounds to one value.
    pub fn fix(&mut self, value: f64) {
        self.replace(value, value);
    }
}

/// The bounds of a family of variables. Indexing panics if the family lacks the key, as a map does.
pub struct FamilyBounds<'a, K> {
    pub(crate) keys: Keys<K>,
    pub(crate) bounds: &'a mut [Bounds],
}

impl<K: KeyTuple> FamilyBounds<'_, K> {
    /// The bounds for a key, if the family has that key.
    pub fn get_mut(&mut self, key: impl FamilyKey<K>) -> Option<&mut dyn VariableBounds> {
        Some(&mut self.bounds[key.position(&self.keys)?])
    }

    /// Each key with its bounds, in declaration order.
    pub fn iter_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = (K::Plain, &mut dyn VariableBounds)> {
        let members = self.bounds.iter_mut().enumerate();
        members
            .map(|(position, bounds)| (self.keys.key(position), bounds as &mut dyn VariableBounds))
    }
}

impl<K: KeyTuple, Q: FamilyKey<K>> Index<Q> for FamilyBounds<'_, K> {
    type Output = dyn VariableBounds;

    #[track_caller]
    fn index(&self, key: Q) -> &Self::Output {
        &self.bounds[self.keys.expect(&key)]
    }
}

impl<K: KeyTuple, Q: FamilyKey<K>> IndexMut<Q> for FamilyBounds<'_, K> {
    #[track_caller]
    fn index_mut(&mut self, key: Q) -> &mut Self::Output {
        let position = self.keys.expect(&key);
        &mut self.bounds[position]
    }
}
