//! The sides of rows that propagation has yet to look at.

use std::collections::VecDeque;

/// A side with more terms than this waits until no shorter one does.
const LONGEST_SHORT_SIDE: usize = 16;

/// Short sides come first. A long one, such as the objective, is touched by nearly every change,
/// and is then read once for many of them.
#[derive(Clone, Default)]
pub(super) struct Queue {
    short: VecDeque<u32>,
    long: VecDeque<u32>,
}

impl Queue {
    #[inline]
    pub fn push(&mut self, side: usize, terms: usize) {
        let line = if terms <= LONGEST_SHORT_SIDE {
            &mut self.short
        } else {
            &mut self.long
        };
        line.push_back(side as u32);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.short.pop_front().or_else(|| self.long.pop_front())
    }
}
