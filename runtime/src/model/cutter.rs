//! Cuts a model's bounds into the fields of the type that `bounds_mut()` gives.

use std::ops::Range;

use super::keys::Keys;
use super::{FamilyBounds, VariableBounds};
use crate::problem::Bounds;

/// Hands out the variables' bounds, which must be asked for in declaration order.
pub struct Cutter<'a> {
    /// The columns from `first` on.
    rest: &'a mut [Bounds],
    first: usize,
    binaries: &'a mut Vec<Range<usize>>,
}

impl<'a> Cutter<'a> {
    /// It lists the columns of `bool` variables in `binaries`.
    pub(crate) fn new(columns: &'a mut [Bounds], binaries: &'a mut Vec<Range<usize>>) -> Self {
        Self {
            rest: columns,
            first: 0,
            binaries,
        }
    }

    fn cut(&mut self, span: Range<usize>, is_binary: bool) -> &'a mut [Bounds] {
        let (taken, rest) = std::mem::take(&mut self.rest).split_at_mut(span.end - self.first);
        let own = &mut taken[span.start - self.first..];
        self.rest = rest;
        self.first = span.end;
        if is_binary {
            self.binaries.push(span);
        }
        own
    }

    pub fn single(&mut self, span: Range<usize>, is_binary: bool) -> &'a mut dyn VariableBounds {
        &mut self.cut(span, is_binary)[0]
    }

    pub fn family<K>(
        &mut self,
        span: Range<usize>,
        is_binary: bool,
        keys: &Keys<K>,
    ) -> FamilyBounds<'a, K> {
        FamilyBounds {
            keys: keys.clone(),
            bounds: self.cut(span, is_binary),
        }
    }
}
