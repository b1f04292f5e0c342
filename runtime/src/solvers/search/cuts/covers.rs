//! Lifted covers of a knapsack (Balas 1975), and flow covers (Van Roy and Wolsey 1987).

use super::{RawCut, View};
use crate::linalg::{CompensatedSum, Estimate, sort_by_number};

/// A cover exceeds the room by at least this share, so that no point within the tolerance holds all of it.
const COVER_MARGIN: f64 = 1e-7;

/// A binary with a positive weight, or its complement.
struct Item {
    column: usize,
    weight: f64,
    value: f64,
    complemented: bool,
}

pub(super) fn lifted_cover(view: &View, row: &RawCut) -> Option<RawCut> {
    let mut items = Vec::new();
    let mut room = CompensatedSum::of([row.most]);
    for &(j, a) in &row.terms {
        room.add(view.number(-a * view.problem.columns[j].cheapest(a)));
        let value = if a < 0.0 { 1.0 - view.x[j] } else { view.x[j] };
        if view.is_binary(j) {
            items.push(Item {
                column: j,
                weight: a.abs(),
                value,
                complemented: a < 0.0,
            });
        }
    }
    let mut room = room.total().most();
    if !(room.is_finite()
        && room > 0.0
        && items
            .iter()
            .any(|item| item.value > 1e-6 && item.value < 1.0 - 1e-6))
    {
        return None;
    }
    room += COVER_MARGIN * (1.0 + room)
        + view
            .number(items.iter().map(|item| item.weight).sum())
            .error;
    sort_by_number(&mut items, |item| (1.0 - item.value) / item.weight);
    let mut total = 0.0;
    let size = 1 + items.iter().position(|item| {
        total += item.weight;
        total > room
    })?;
    let mut cover: Vec<usize> = (0..size).collect();
    sort_by_number(&mut cover, |&k| items[k].value);
    cover.retain(|&k| {
        let spare = total - items[k].weight > room;
        total -= if spare { items[k].weight } else { 0.0 };
        !spare
    });
    sort_by_number(&mut cover, |&k| -items[k].weight);
    let sums: Vec<f64> = cover
        .iter()
        .scan(0.0, |sum, &k| {
            *sum += items[k].weight;
            Some(*sum)
        })
        .collect();
    let mut cut = RawCut {
        terms: Vec::new(),
        most: Estimate::exact(cover.len() as f64 - 1.0),
    };
    for (k, item) in items.iter().enumerate() {
        // An item as heavy as the h heaviest of the cover counts for h of them.
        let count = if k < size && cover.contains(&k) {
            1.0
        } else {
            sums.partition_point(|&sum| sum <= item.weight) as f64
        };
        cut.most.value -= if item.complemented { count } else { 0.0 };
        cut.terms
            .push((item.column, if item.complemented { -count } else { count }));
    }
    Some(cut)
}

/// A term that lies between zero and `capacity` times a binary, or `capacity` alone.
struct Flow {
    column: usize,
    coefficient: f64,
    capacity: f64,
    switch: Option<usize>,
}

pub(super) fn flow_cover(view: &View, row: &RawCut) -> Option<RawCut> {
    let flow = |&(j, a): &(usize, f64)| {
        let link = view.variable_bounds[j][1]
            .iter()
            .find(|bound| bound.constant == 0.0 && bound.slope > 0.0);
        let (most, switch) = link.map_or(
            (
                view.problem.columns[j].upper,
                view.is_binary(j).then_some(j),
            ),
            |link| (link.slope, Some(link.binary)),
        );
        (view.problem.columns[j].lower == 0.0).then_some(Flow {
            column: j,
            coefficient: a,
            capacity: a.abs() * most,
            switch,
        })
    };
    if !row
        .terms
        .iter()
        .any(|term| !view.variable_bounds[term.0][1].is_empty())
    {
        return None;
    }
    let open = |flow: &Flow| flow.switch.map_or(1.0, |z| view.x[z]);
    let (mut inflows, outflows): (Vec<_>, Vec<_>) = row
        .terms
        .iter()
        .map(flow)
        .collect::<Option<Vec<_>>>()?
        .into_iter()
        .partition(|f| f.coefficient > 0.0);
    inflows.retain(|flow| flow.capacity.is_finite() && open(flow) > 1e-6);
    sort_by_number(&mut inflows, |flow| -open(flow));
    let (full, others): (Vec<_>, Vec<_>) = outflows
        .iter()
        .partition(|f| -f.coefficient * view.x[f.column] >= f.capacity - 1e-9);
    let most = full
        .iter()
        .fold(row.most, |most, flow| most + view.number(flow.capacity));
    let mut cut = RawCut {
        terms: Vec::new(),
        most,
    };
    let mut excess = -most;
    let mut size = 0;
    while excess.least() <= 1e-6 {
        excess = excess + view.number(inflows.get(size)?.capacity);
        size += 1;
    }
    // The cut is that of a row whose limit is larger by the error, and whose excess is thus exact.
    cut.most.error += excess.error;
    let excess = excess.value;
    for flow in &inflows[..size] {
        cut.terms.push((flow.column, flow.coefficient));
        if let Some(z) = flow.switch.filter(|_| flow.capacity > excess) {
            cut.terms.push((z, excess - flow.capacity));
            cut.most = cut.most + Estimate::exact(excess) - view.number(flow.capacity);
        }
    }
    for flow in others {
        let by_switch = flow
            .switch
            .filter(|&z| excess * view.x[z] < -flow.coefficient * view.x[flow.column]);
        cut.terms
            .push(by_switch.map_or((flow.column, flow.coefficient), |z| (z, -excess)));
    }
    Some(cut)
}
