//! Covers: sets of terms of a row that together exceed its limit, so that they cannot all be full.

use super::pool::RawCut;
use super::view::View;
use crate::linalg::{CompensatedSum, Estimate, sort_by_number};
use crate::solvers::search::INTEGRALITY;

/// A cover exceeds the room by at least this share, so that no point within the tolerance holds all
/// of it.
const COVER_MARGIN: f64 = 1e-7;

/// A flow cover exceeds the limit by more than this.
const LEAST_EXCESS: f64 = 1e-6;

/// A flow this near to its capacity is full.
const NEARLY_FULL: f64 = 1e-9;

/// A binary with a positive weight, or its complement.
struct Item {
    column: usize,
    weight: f64,
    value: f64,
    is_complemented: bool,
}

/// Of a minimal cover `C` of a knapsack, at most `|C| - 1` items fit. An item outside it that is as
/// heavy as its `h` heaviest counts for `h` (Balas 1975).
pub(super) fn lifted_cover(view: &View, row: &RawCut) -> Option<RawCut> {
    let (mut items, room) = knapsack(view, row)?;
    sort_by_number(&mut items, |item| (1.0 - item.value) / item.weight);
    let mut cover = minimal_cover(&items, room)?;
    sort_by_number(&mut cover, |&k| -items[k].weight);
    let mut is_in_cover = vec![false; items.len()];
    let mut heaviest_sums = Vec::new();
    for &k in &cover {
        is_in_cover[k] = true;
        heaviest_sums.push(heaviest_sums.last().unwrap_or(&0.0) + items[k].weight);
    }
    let mut cut = RawCut {
        terms: Vec::new(),
        most: Estimate::exact(cover.len() as f64 - 1.0),
    };
    for (item, is_in_cover) in items.iter().zip(is_in_cover) {
        let count = if is_in_cover {
            1.0
        } else {
            heaviest_sums.partition_point(|&sum| sum <= item.weight) as f64
        };
        if item.is_complemented {
            cut.most.value -= count;
            cut.terms.push((item.column, -count));
        } else {
            cut.terms.push((item.column, count));
        }
    }
    Some(cut)
}

/// The row's binaries, and the room that its other terms leave them at their least. `None` unless
/// some binary is fractional.
fn knapsack(view: &View, row: &RawCut) -> Option<(Vec<Item>, f64)> {
    let mut items = Vec::new();
    let mut room = CompensatedSum::of([row.most]);
    for &(column, a) in &row.terms {
        room.add(view.number(-a * view.problem.columns[column].cheapest(a)));
        if view.is_binary(column) {
            let value = if a < 0.0 {
                1.0 - view.x[column]
            } else {
                view.x[column]
            };
            items.push(Item {
                column,
                weight: a.abs(),
                value,
                is_complemented: a < 0.0,
            });
        }
    }
    let room = room.total().most();
    let has_fraction = items
        .iter()
        .any(|item| item.value > INTEGRALITY && item.value < 1.0 - INTEGRALITY);
    if !(room.is_finite() && room > 0.0 && has_fraction) {
        return None;
    }
    let margin = COVER_MARGIN * (1.0 + room)
        + view
            .number(items.iter().map(|item| item.weight).sum())
            .error;
    Some((items, room + margin))
}

/// Takes items in order until they exceed the room, and then drops the emptiest that are not
/// needed.
fn minimal_cover(items: &[Item], room: f64) -> Option<Vec<usize>> {
    let mut cover = Vec::new();
    let mut total = 0.0;
    while total <= room {
        total += items.get(cover.len())?.weight;
        cover.push(cover.len());
    }
    sort_by_number(&mut cover, |&k| items[k].value);
    cover.retain(|&k| {
        let is_spare = total - items[k].weight > room;
        if is_spare {
            total -= items[k].weight;
        }
        !is_spare
    });
    Some(cover)
}

/// A term whose size lies between zero and `capacity` times a binary, or `capacity` alone.
struct Flow {
    column: usize,
    coefficient: f64,
    capacity: f64,
    switch: Option<usize>,
}

impl Flow {
    fn of(column: usize, coefficient: f64, view: &View) -> Option<Self> {
        let bounds = view.problem.columns[column];

        let (most, switch) = match view.switch_of(column) {
            Some(link) => (link.slope, Some(link.binary)),
            None => (bounds.upper, view.is_binary(column).then_some(column)),
        };
        (bounds.lower == 0.0).then_some(Self {
            column,
            coefficient,
            capacity: coefficient.abs() * most,
            switch,
        })
    }

    fn size_at(&self, x: &[f64]) -> f64 {
        self.coefficient.abs() * x[self.column]
    }

    fn openness_at(&self, x: &[f64]) -> f64 {
        self.switch.map_or(1.0, |binary| x[binary])
    }
}

/// If the capacities `u` of some inflows exceed the limit by `excess`, then closing one with
/// `u > excess` lowers what can flow by `u - excess` (Van Roy and Wolsey 1987).
pub(super) fn flow_cover(view: &View, row: &RawCut) -> Option<RawCut> {
    if row
        .terms
        .iter()
        .all(|&(j, _)| view.variable_bounds.upper[j].is_empty())
    {
        return None;
    }
    let x = view.x;
    let flows: Vec<Flow> = row
        .terms
        .iter()
        .map(|&(j, a)| Flow::of(j, a, view))
        .collect::<Option<_>>()?;
    let (mut inflows, outflows): (Vec<_>, Vec<_>) =
        flows.into_iter().partition(|flow| flow.coefficient > 0.0);
    inflows.retain(|flow| flow.capacity.is_finite() && flow.openness_at(x) > INTEGRALITY);
    sort_by_number(&mut inflows, |flow| -flow.openness_at(x));
    let (full, others): (Vec<_>, Vec<_>) = outflows
        .iter()
        .partition(|flow| flow.size_at(x) >= flow.capacity - NEARLY_FULL);

    // A full outflow counts as a constant.
    let most = full
        .iter()
        .fold(row.most, |most, flow| most + view.number(flow.capacity));
    let mut excess = -most;
    let mut size = 0;
    while excess.least() <= LEAST_EXCESS {
        excess = excess + view.number(inflows.get(size)?.capacity);
        size += 1;
    }
    // The cut is that of a row whose limit is larger by the error, and whose excess is thus exact.
    let mut cut = RawCut {
        terms: Vec::new(),
        most,
    };
    cut.most.error += excess.error;
    let excess = excess.value;
    for flow in &inflows[..size] {
        cut.terms.push((flow.column, flow.coefficient));
        if let Some(binary) = flow.switch.filter(|_| flow.capacity > excess) {
            cut.terms.push((binary, excess - flow.capacity));
            cut.most = cut.most + Estimate::exact(excess) - view.number(flow.capacity);
        }
    }
    // Any other outflow makes room by its size, or by the excess if it is open. The smaller cuts
    // deeper. For a closed flow they tie, and the binary is the stronger at the points to come.
    for flow in others {
        match flow.switch.filter(|&binary| {
            excess < flow.capacity && excess * x[binary] <= flow.size_at(x) + NEARLY_FULL
        }) {
            Some(binary) => cut.terms.push((binary, -excess)),
            None => cut.terms.push((flow.column, flow.coefficient)),
        }
    }
    Some(cut)
}
