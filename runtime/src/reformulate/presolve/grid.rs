//! A sparse matrix linked both ways, so that entries come and go in constant time.

use crate::linalg::{DATA_ERROR, Estimate, SparseMatrix};

/// The link after the last entry of a line, and before the first.
const END: u32 = u32::MAX;

/// The two directions in which an entry is linked.
const ROW: usize = 0;
const COLUMN: usize = 1;

#[derive(Clone, Copy)]
struct Entry {
    value: Estimate,
    /// Each of these holds the row's part, then the column's.
    line: [u32; 2],
    next: [u32; 2],
    previous: [u32; 2],
}

#[derive(Clone, Copy)]
struct Line {
    first: u32,
    len: u32,
}

pub(super) struct Grid {
    entries: Vec<Entry>,
    lines: [Vec<Line>; 2],
}

/// An entry as seen from one of its lines.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub id: u32,
    /// The column when walking a row, and the row when walking a column.
    pub index: usize,
    pub value: f64,
    error: f64,
}

impl Cell {
    #[inline]
    pub fn coefficient(self) -> Estimate {
        Estimate {
            value: self.value,
            error: self.error,
        }
    }
}

impl Grid {
    /// `derived_error` is the relative error that the entries have beyond that of a model's data.
    pub fn new(matrix: &SparseMatrix, derived_error: f64) -> Self {
        let lines =
            [matrix.nrows(), matrix.ncols()].map(|count| vec![Line { first: END, len: 0 }; count]);
        let mut grid = Self {
            entries: Vec::with_capacity(matrix.nonzeros() * 9 / 8),
            lines,
        };
        // Entries go in at the front of their lines, so this leaves each line in ascending order.
        for i in (0..matrix.nrows()).rev() {
            let (columns, values) = matrix.row_slices(i);
            for (&j, &value) in columns.iter().zip(values).rev() {
                grid.insert(
                    i,
                    j as usize,
                    Estimate::within(value, DATA_ERROR + derived_error),
                );
            }
        }
        grid
    }

    #[inline]
    fn walk(&self, way: usize, line: usize) -> impl Iterator<Item = Cell> + Clone + '_ {
        let mut id = self.lines[way][line].first;
        std::iter::from_fn(move || {
            let entry = self.entries.get(id as usize)?;
            let Estimate { value, error } = entry.value;
            let cell = Cell {
                id,
                index: entry.line[1 - way] as usize,
                value,
                error,
            };
            id = entry.next[way];
            Some(cell)
        })
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.walk(ROW, row)
    }

    #[inline]
    pub fn column(&self, column: usize) -> impl Iterator<Item = Cell> + Clone + '_ {
        self.walk(COLUMN, column)
    }

    pub fn row_len(&self, row: usize) -> usize {
        self.lines[ROW][row].len as usize
    }

    pub fn column_len(&self, column: usize) -> usize {
        self.lines[COLUMN][column].len as usize
    }

    pub fn find(&self, row: usize, column: usize) -> Option<Cell> {
        if self.row_len(row) < self.column_len(column) {
            self.row(row).find(|cell| cell.index == column)
        } else {
            self.column(column).find(|cell| cell.index == row)
        }
    }

    #[inline]
    pub fn insert(&mut self, row: usize, column: usize, value: Estimate) {
        let id = self.entries.len() as u32;
        let mut entry = Entry {
            value,
            line: [row as u32, column as u32],
            next: [END; 2],
            previous: [END; 2],
        };
        for way in [ROW, COLUMN] {
            let line = &mut self.lines[way][entry.line[way] as usize];
            entry.next[way] = std::mem::replace(&mut line.first, id);
            line.len += 1;
            if let Some(next) = self.entries.get_mut(entry.next[way] as usize) {
                next.previous[way] = id;
            }
        }
        self.entries.push(entry);
    }

    pub fn set(&mut self, id: u32, value: Estimate) {
        self.entries[id as usize].value = value;
    }

    /// Removes the first entry of a row.
    pub fn pop_from_row(&mut self, row: usize) -> Option<Cell> {
        let cell = self.row(row).next()?;
        self.remove(cell.id);
        Some(cell)
    }

    /// Removes the first entry of a column.
    pub fn pop_from_column(&mut self, column: usize) -> Option<Cell> {
        let cell = self.column(column).next()?;
        self.remove(cell.id);
        Some(cell)
    }

    pub fn remove(&mut self, id: u32) {
        let entry = self.entries[id as usize];
        for way in [ROW, COLUMN] {
            let line = &mut self.lines[way][entry.line[way] as usize];
            line.len -= 1;
            match self.entries.get_mut(entry.previous[way] as usize) {
                Some(previous) => previous.next[way] = entry.next[way],
                None => line.first = entry.next[way],
            }
            if let Some(next) = self.entries.get_mut(entry.next[way] as usize) {
                next.previous[way] = entry.previous[way];
            }
        }
    }
}
