//! Rows that hold only when a binary has some value (Belotti et al. 2016).

use std::borrow::Cow;
use std::ops::Range;

use super::{Bounds, LinearProblem};

/// A binary column, with the value that makes the literal true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub column: usize,
    pub value: bool,
}

impl Literal {
    pub fn new(column: usize, value: bool) -> Self {
        Self { column, value }
    }

    pub fn negated(self) -> Self {
        Self::new(self.column, !self.value)
    }

    /// The bounds of the column that make it true.
    pub fn bounds(self) -> Bounds {
        Bounds::fixed(f64::from(self.value))
    }

    pub fn is_true_at(self, x: &[f64]) -> bool {
        (x[self.column] > 0.5) == self.value
    }

    /// Whether these bounds of all columns leave it no way to be false.
    pub fn is_forced_by(self, bounds: &[Bounds]) -> bool {
        bounds[self.column] == self.bounds()
    }
}

/// What makes a search obey an indicator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Enforcement {
    /// Its big-M rows say all that it says, once the switch is whole.
    BigM,
    /// The search must branch on the switch. Any big-M rows are only a relaxation.
    Branching,
}

/// `switch => row within limits`.
///
/// The problem itself leaves the row free. So code that knows nothing of indicators sees a
/// relaxation, whose bounds and proofs of infeasibility still hold.
#[derive(Clone, Debug)]
pub(crate) struct Indicator {
    pub switch: Literal,
    pub row: usize,
    pub limits: Bounds,
    pub big_m_rows: Range<usize>,
    pub enforcement: Enforcement,
}

impl Indicator {
    /// The conditional row and its big-M rows.
    pub fn rows(&self) -> impl Iterator<Item = usize> + use<> {
        [self.row].into_iter().chain(self.big_m_rows.clone())
    }
}

impl LinearProblem {
    /// Makes a row hold only when the switch is true.
    pub fn make_conditional(&mut self, row: usize, switch: Literal) {
        let limits = std::mem::replace(&mut self.rows[row], Bounds::FREE);
        self.indicators.push(Indicator {
            switch,
            row,
            limits,
            big_m_rows: 0..0,
            enforcement: Enforcement::Branching,
        });
    }

    /// The indicators that the rows alone do not enforce.
    pub fn branching_indicators(&self) -> impl Iterator<Item = &Indicator> {
        self.indicators
            .iter()
            .filter(|indicator| indicator.enforcement == Enforcement::Branching)
    }

    pub fn needs_branching_on_logic(&self) -> bool {
        self.branching_indicators().next().is_some()
    }

    /// Turns each indicator whose switch has a known truth into a plain row, or into nothing. Its
    /// big-M rows go, so that their rounding plays no further part.
    pub fn settle_indicators(&mut self, truth: impl Fn(Literal) -> Option<bool>) {
        self.indicators.retain(|indicator| {
            let Some(is_on) = truth(indicator.switch) else {
                return true;
            };
            if is_on {
                self.rows[indicator.row] = indicator.limits;
            }
            self.rows[indicator.big_m_rows.clone()].fill(Bounds::FREE);
            false
        });
    }

    /// Settles the indicators whose switches the bounds fix.
    pub fn settle_fixed_indicators(&mut self) {
        if self.indicators.is_empty() {
            return;
        }
        let bounds = self.columns.clone();
        self.settle_indicators(|switch| {
            bounds[switch.column]
                .is_fixed()
                .then(|| switch.is_forced_by(&bounds))
        });
    }

    /// The problem without indicators that is left when the switches are as in `x`.
    pub fn with_switches_of(&self, x: &[f64]) -> Cow<'_, Self> {
        self.with_settled_indicators(|switch| switch.is_true_at(x))
    }

    /// The problem in which every conditional row holds. It may well be infeasible, but what is
    /// true of its rays and its convexity is true for every value of the switches.
    pub fn with_every_switch_on(&self) -> Cow<'_, Self> {
        self.with_settled_indicators(|_| true)
    }

    fn with_settled_indicators(&self, is_on: impl Fn(Literal) -> bool) -> Cow<'_, Self> {
        let mut problem = Cow::Borrowed(self);
        if !self.indicators.is_empty() {
            problem
                .to_mut()
                .settle_indicators(|switch| Some(is_on(switch)));
        }
        problem
    }
}
