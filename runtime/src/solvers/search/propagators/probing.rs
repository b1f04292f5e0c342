//! Probing (Savelsbergh 1994): tries both values of each binary. If one is impossible the other
//! holds, and so does whatever follows from both.

use crate::linalg::{jitter, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::search::domains::{Domains, Empty};
use crate::solvers::search::kernel::Kernel;

/// Probing may read this many entries, and the matrix this many times.
const ALLOWANCE: usize = 200_000;
const PASSES: usize = 20;

/// Each binary that it fixes earns it one part in this many of that again.
const BONUS_PARTS: usize = 20;

pub(crate) fn probe_binaries(kernel: &mut Kernel, monitor: &Monitor) -> Result<(), Empty> {
    if kernel.is_nested() {
        return Ok(());
    }
    kernel.tighten_by("probing", |domains, problem| {
        let allowance = ALLOWANCE + PASSES * problem.matrix.nonzeros();
        let mut last_work = domains.work() + allowance;
        // Columns of one kind tend to stand together. In a shuffled order, the allowance meets
        // every kind.
        let mut order: Vec<usize> = (0..problem.columns.len())
            .filter(|&j| domains.is_binary(j))
            .collect();
        sort_by_number(&mut order, |&j| jitter(j));
        for column in order {
            if domains.work() >= last_work || monitor.out_of_time() {
                break;
            }
            if !domains.is_binary(column) {
                continue;
            }
            if probe(domains, column)? == Finding::Fixed {
                last_work += allowance / BONUS_PARTS;
            }
            #[cfg(test)]
            domains.audit_root("probing");
        }
        Ok(())
    })
}

#[derive(PartialEq)]
enum Finding {
    Fixed,
    Open,
}

fn probe(domains: &mut Domains, binary: usize) -> Result<Finding, Empty> {
    match [0.0, 1.0].map(|value| domains.probe(binary, value)) {
        [Some(if_zero), Some(if_one)] => {
            for (column, bounds) in if_zero {
                if let Ok(at) = if_one.binary_search_by_key(&column, |&(other, _)| other) {
                    domains.assume(column, bounds.hull(if_one[at].1))?;
                }
            }
            Ok(Finding::Open)
        }
        [if_zero, _] => {
            domains.assume(binary, Bounds::fixed(f64::from(if_zero.is_none())))?;
            Ok(Finding::Fixed)
        }
    }
}
