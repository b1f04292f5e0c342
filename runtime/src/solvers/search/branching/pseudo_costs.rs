//! Pseudo-costs (Bénichou et al. 1971): the mean rise in the bound per unit that a branch has moved
//! each variable, down and up.

use super::Branch;
use crate::monitor::Experience;

/// A pseudo-cost is trusted after this many observations.
const RELIABLE: u32 = 4;

/// A shorter move counts as this long, or its rise per unit would swamp the mean.
const LEAST_DISTANCE: f64 = 1e-3;

/// A smaller rise counts as this large, so that the other side of its pair still matters.
const LEAST_RISE: f64 = 1e-6;

/// How good a pair of branches is that raise the bound by this much (Achterberg 2007, eq. 5.2).
pub(crate) fn score(rises: [f64; 2]) -> f64 {
    rises[0].max(LEAST_RISE) * rises[1].max(LEAST_RISE)
}

#[derive(Clone, Copy)]
pub(crate) struct Observation {
    column: usize,
    side: usize,
    rise_per_unit: f64,
}

fn side_of(branch: &Branch) -> usize {
    usize::from(!branch.is_down())
}

#[derive(Clone)]
pub(crate) struct PseudoCosts {
    means: Experience,
    /// What other threads are yet to be told, if there are any.
    news: Option<Vec<Observation>>,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self {
            means: Experience::new(columns),
            news: None,
        }
    }

    /// Those of some of the columns.
    pub fn of(&self, columns: &[usize]) -> Self {
        Self {
            means: self.means.of(columns),
            news: None,
        }
    }

    /// Leaves in both what either knows better.
    pub fn exchange(&mut self, experience: &mut Experience) {
        let columns = 0..self.means.by_column.len();
        self.means.learn(experience, columns.clone());
        experience.learn(&self.means, columns);
    }

    pub fn record(&mut self, branch: &Branch, rise: f64) {
        let observation = Observation {
            column: branch.column,
            side: side_of(branch),
            rise_per_unit: rise.max(0.0) / branch.distance.abs().max(LEAST_DISTANCE),
        };
        if let Some(news) = &mut self.news {
            news.push(observation);
        }
        self.observe(observation);
    }

    /// Learns from other threads, and from now on keeps news for them.
    pub fn take_in(&mut self, observations: Vec<Observation>) {
        for observation in observations {
            self.observe(observation);
        }
        self.news = Some(Vec::new());
    }

    pub fn take_news(&mut self) -> Vec<Observation> {
        self.news.take().unwrap_or_default()
    }

    fn observe(
        &mut self,
        Observation {
            column,
            side,
            rise_per_unit,
        }: Observation,
    ) {
        for mean in [
            &mut self.means.by_column[column][side],
            &mut self.means.overall[side],
        ] {
            mean.count = mean.count.saturating_add(1);
            mean.value += (rise_per_unit - mean.value) / f64::from(mean.count);
        }
    }

    pub fn is_reliable(&self, column: usize) -> bool {
        self.means.by_column[column]
            .iter()
            .all(|mean| mean.count >= RELIABLE)
    }

    /// The rise to expect. A column without observations is taken to be like the others.
    pub fn estimate(&self, branch: &Branch) -> f64 {
        let own = self.means.by_column[branch.column][side_of(branch)];
        let mean = if own.count > 0 {
            own
        } else {
            self.means.overall[side_of(branch)]
        };
        branch.distance.abs() * mean.value
    }

    /// The rises, down and up, of a typical variable that is halfway between two whole numbers.
    pub fn typical_rises(&self) -> [f64; 2] {
        self.means.overall.map(|mean| 0.5 * mean.value)
    }
}
