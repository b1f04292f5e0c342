//! What branching has gained so far, which a session carries from one search to the next.

#[derive(Clone, Copy)]
pub(crate) struct Mean {
    pub value: f64,
    pub count: u32,
}

/// Down, and then up.
type Sides = [Mean; 2];

const UNOBSERVED: Sides = [Mean {
    value: 1.0,
    count: 0,
}; 2];

/// The next search counts a mean as at most this many observations, so that it soon follows new data.
const MOST_REMEMBERED: u32 = 4;

/// The mean rise in the bound per unit that a branch has moved a variable.
#[derive(Clone)]
pub(crate) struct Experience {
    pub by_column: Vec<Sides>,
    pub overall: Sides,
}

impl Experience {
    pub fn new(columns: usize) -> Self {
        Self {
            by_column: vec![UNOBSERVED; columns],
            overall: UNOBSERVED,
        }
    }

    /// That of some of the columns.
    pub fn of(&self, columns: &[usize]) -> Self {
        let of_column = |&j: &usize| self.by_column.get(j).copied().unwrap_or(UNOBSERVED);
        Self {
            by_column: columns.iter().map(of_column).collect(),
            overall: self.overall,
        }
    }

    /// Takes each mean that rests on more observations in `other`, which has these columns.
    pub fn learn(&mut self, other: &Self, columns: impl Iterator<Item = usize>) {
        let take = |own: &mut Sides, other: &Sides| {
            for (own, other) in own
                .iter_mut()
                .zip(other)
                .filter(|(own, other)| other.count > own.count)
            {
                *own = *other;
            }
        };
        for (j, sides) in columns.zip(&other.by_column) {
            self.by_column
                .resize(self.by_column.len().max(j + 1), UNOBSERVED);
            take(&mut self.by_column[j], sides);
        }
        take(&mut self.overall, &other.overall);
    }

    pub fn fade(&mut self) {
        for mean in self
            .by_column
            .iter_mut()
            .chain([&mut self.overall])
            .flatten()
        {
            mean.count = mean.count.min(MOST_REMEMBERED);
        }
    }
}
