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
    let tops = top_columns(parents, counts);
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
    let parent_group = |group: &&[u32]| match parents[tops[group[0] as usize]] {
        ROOT => ROOT,
        parent => group_of[parent as usize],
    };
    let group_parents: Vec<u32> = groups.iter().map(parent_group).collect();

    let mut order = Vec::with_capacity(n);
    let mut fronts = Vec::with_capacity(groups.len());
    for g in postorder(&group_parents) {
        let group = groups[g as usize];
        fronts.push(order.len()..order.len() + group.len());
        order.extend_from_slice(group);
    }
    (order, fronts)
}

/// The last column of each column's front. A child joins its parent's front where the zeros that
/// this stores cost less than a front of its own.
fn top_columns(parents: &[u32], counts: &[usize]) -> Vec<usize> {
    let n = parents.len();
    // By parent, and then the longest column first, since it adds the fewest zeros.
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
        let merged = zeros * (STORED_ZERO + 0.5 * MULTIPLICATION * (height + own));
        let apart = FRONT + 0.5 * HANDING_ON_AN_ENTRY * own * own;
        if merged < apart {
            widths[parent] += widths[child];
            tops[child] = parent;
        }
    }
    for j in (0..n).rev() {
        tops[j] = tops[tops[j]];
    }
    tops
}
