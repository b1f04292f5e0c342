//! Groups the columns of a factor into dense fronts (Ashcraft and Grimes 1989).

use std::ops::Range;

use super::symbolic::{ROOT, postorder};
use crate::linalg::sort_by_number;

/// About how many nanoseconds each of these takes, over one factorization and its solves.
const MULTIPLICATION: f64 = 0.06;
const STORED_ZERO: f64 = 3.0;
const HANDING_ON_AN_ENTRY: f64 = 1.2;
const FRONT: f64 = 150.0;

/// An order that keeps each front's columns together, and the fronts' places in it.
pub(super) fn amalgamate(parents: &[u32], counts: &[usize]) -> (Vec<u32>, Vec<Range<usize>>) {
    let n = parents.len();
    let mut children: Vec<usize> = (0..n).filter(|&j| parents[j] != ROOT).collect();
    sort_by_number(&mut children, |&j| {
        f64::from(parents[j]) - counts[j] as f64 / (n + 1) as f64
    });
    let mut widths = vec![1; n];
    let mut tops = (0..n).collect::<Vec<_>>();
    for child in children {
        let parent = parents[child] as usize;
        let height = (widths[parent] + counts[parent]) as f64;
        let own = counts[child] as f64;
        let zeros = widths[child] as f64 * (height - own);
        if zeros * (STORED_ZERO + 0.5 * MULTIPLICATION * (height + own))
            < FRONT + 0.5 * HANDING_ON_AN_ENTRY * own * own
        {
            widths[parent] += widths[child];
            tops[child] = parent;
        }
    }
    for j in (0..n).rev() {
        tops[j] = tops[tops[j]];
    }
    let mut members: Vec<u32> = (0..n as u32).collect();
    sort_by_number(&mut members, |&j| tops[j as usize] as f64);
    let groups: Vec<&[u32]> = members
        .chunk_by(|&a, &b| tops[a as usize] == tops[b as usize])
        .collect();
    let mut group_of = vec![0; n];
    for (group, g) in groups.iter().zip(0..) {
        for &j in *group {
            group_of[j as usize] = g;
        }
    }
    let above = |group: &&[u32]| {
        group_of
            .get(parents[tops[group[0] as usize]] as usize)
            .copied()
            .unwrap_or(ROOT)
    };
    let mut order = Vec::with_capacity(n);
    let mut fronts = Vec::with_capacity(groups.len());
    for group in postorder(&groups.iter().map(above).collect::<Vec<_>>())
        .into_iter()
        .map(|g| groups[g as usize])
    {
        fronts.push(order.len()..order.len() + group.len());
        order.extend_from_slice(group);
    }
    (order, fronts)
}
