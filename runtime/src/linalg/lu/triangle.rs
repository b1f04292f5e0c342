//! One triangular factor, by rows or by columns, and substitution through it.
//!
//! A hyper-sparse solve (Hall and McKinnon 2005) visits only the nonzeros of its
//! result. Here they are found through one bit per pivot, read in pivot order,
//! which needs no separate search of the factor's graph.

use crate::linalg::{NEGLIGIBLE, WorkVector};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// The rows in pivot order.
#[derive(Clone, Default)]
pub(super) struct Order {
    rows: Vec<u32>,
    position: Vec<u32>,
}

impl Order {
    pub fn reset(&mut self, rows: &[u32]) {
        self.rows.clear();
        self.rows.extend_from_slice(rows);
        self.position.resize(rows.len(), 0);
        for (at, &row) in rows.iter().enumerate() {
            self.position[row as usize] = at as u32;
        }
    }

    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The vacated place points at a work vector's spare entry, which is zero.
    pub fn move_to_end(&mut self, row: usize) {
        self.rows[self.position[row] as usize] = self.position.len() as u32;
        self.position[row] = self.rows.len() as u32;
        self.rows.push(row as u32);
    }
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

/// The off-diagonal entries, one line per pivot row.
#[derive(Clone, Default)]
pub(super) struct Triangle {
    spans: Vec<Span>,
    /// How far each line may grow in place.
    limits: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<f64>,
    /// The lines that have entries, in pivot order.
    busy: Vec<u32>,
}

impl Triangle {
    /// Stores `(line, index, value)` entries, with `room` to spare in each line.
    pub fn fill(
        &mut self,
        lines: usize,
        room: u32,
        entries: impl Iterator<Item = (u32, u32, f64)> + Clone,
    ) {
        self.limits.clear();
        self.limits.resize(lines, room);
        for (line, ..) in entries.clone() {
            self.limits[line as usize] += 1;
        }
        let mut total = 0;
        self.spans.clear();
        self.spans.extend(self.limits.iter_mut().map(|limit| {
            let start = total;
            total += *limit;
            *limit = total;
            Span { start, end: start }
        }));
        self.resize(total as usize);
        for (line, index, value) in entries {
            self.put(line as usize, index, value);
        }
    }

    pub fn list_busy(&mut self, order: &[u32]) {
        self.busy.clear();
        let spans = &self.spans;
        let has_entries = |&&i: &&u32| spans[i as usize].start < spans[i as usize].end;
        self.busy.extend(order.iter().filter(has_entries));
    }

    fn resize(&mut self, entries: usize) {
        self.indices.resize(entries, 0);
        self.values.resize(entries, 0.0);
    }

    #[inline]
    fn put(&mut self, line: usize, index: u32, value: f64) {
        let end = &mut self.spans[line].end;
        self.indices[*end as usize] = index;
        self.values[*end as usize] = value;
        *end += 1;
    }

    #[inline]
    fn range(&self, line: usize) -> std::ops::Range<usize> {
        let Span { start, end } = self.spans[line];
        start as usize..end as usize
    }

    #[inline]
    pub fn pattern(&self, line: usize) -> &[u32] {
        &self.indices[self.range(line)]
    }

    #[inline]
    fn line(&self, line: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let range = self.range(line);
        self.indices[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&i, &v)| (i as usize, v))
    }

    pub fn remove(&mut self, line: usize, index: u32) {
        let range = self.range(line);
        if let Some(offset) = self.pattern(line).iter().rposition(|&i| i == index) {
            self.indices[range.start + offset] = self.indices[range.end - 1];
            self.values[range.start + offset] = self.values[range.end - 1];
            self.spans[line].end -= 1;
        }
    }

    pub fn empty(&mut self, line: usize) {
        self.spans[line].end = self.spans[line].start;
    }

    pub fn replace(&mut self, line: usize, entries: &[(u32, f64)]) {
        let start = self.indices.len() as u32;
        self.indices.extend(entries.iter().map(|entry| entry.0));
        self.values.extend(entries.iter().map(|entry| entry.1));
        self.limits[line] = self.indices.len() as u32;
        self.spans[line] = Span {
            start,
            end: self.limits[line],
        };
    }

    #[inline]
    pub fn insert(&mut self, line: usize, index: u32, value: f64) {
        // A full line moves to the end of the storage, with room to double.
        if self.spans[line].end == self.limits[line] {
            let range = self.range(line);
            let start = self.indices.len();
            self.indices.extend_from_within(range.clone());
            self.values.extend_from_within(range.clone());
            self.resize(start + 2 * range.len() + 4);
            self.spans[line] = Span {
                start: start as u32,
                end: (start + range.len()) as u32,
            };
            self.limits[line] = self.indices.len() as u32;
        }
        self.put(line, index, value);
    }

    /// Substitutes through the given lines. The list of nonzeros is not kept.
    #[inline]
    pub fn sweep<'a>(
        &self,
        x: &mut [f64],
        lines: impl Iterator<Item = &'a u32>,
        inverse_diagonal: Option<&[f64]>,
    ) {
        for &line in lines {
            let line = line as usize;
            let mut value = x[line];
            if value.abs() > NEGLIGIBLE {
                if let Some(diagonal) = inverse_diagonal {
                    value *= diagonal[line];
                    x[line] = value;
                }
                for (i, entry) in self.line(line) {
                    x[i] -= entry * value;
                }
            }
        }
    }

    pub fn sweep_busy(&self, x: &mut [f64], direction: Direction) {
        match direction {
            Direction::Forward => self.sweep(x, self.busy.iter(), None),
            Direction::Backward => self.sweep(x, self.busy.iter().rev(), None),
        }
    }

    /// Substitutes through the nonzeros alone. `marks` is all zero before and after.
    #[inline(always)]
    pub fn follow(
        &self,
        x: &mut WorkVector,
        order: &Order,
        direction: Direction,
        inverse_diagonal: Option<&[f64]>,
        marks: &mut [u64],
    ) {
        let mark = |marks: &mut [u64], row: usize| {
            let at = order.position[row] as usize;
            marks[at / 64] |= 1 << (at % 64);
        };
        for &row in x.pattern() {
            mark(marks, row as usize);
        }
        let values = &mut x.values[..];
        let index = &mut x.index[..];
        let mut count = 0;
        let words = marks.len();
        for step in 0..words {
            let word = if direction == Direction::Forward {
                step
            } else {
                words - 1 - step
            };
            while marks[word] != 0 {
                let bit = match direction {
                    Direction::Forward => marks[word].trailing_zeros(),
                    Direction::Backward => 63 - marks[word].leading_zeros(),
                };
                marks[word] ^= 1 << bit;
                let line = order.rows[word * 64 + bit as usize] as usize;
                let mut value = values[line];
                if value.abs() <= NEGLIGIBLE {
                    values[line] = 0.0;
                    continue;
                }
                if let Some(diagonal) = inverse_diagonal {
                    value *= diagonal[line];
                    values[line] = value;
                }
                index[count] = line as u32;
                count += 1;
                for (i, entry) in self.line(line) {
                    values[i] -= entry * value;
                    mark(marks, i);
                }
            }
        }
        x.count = count;
    }
}
