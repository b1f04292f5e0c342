//! Room for the instances of a block. The lists of a builder all grow at once, so none can grow in
//! place, and copying them would take as long as filling them. The first instance shows what the
//! others will need.

use super::Builder;
use crate::linalg::SparseMatrix;

/// The statements after a `use` add to the same lists. Room that stays unused is never paged in.
const MARGIN: usize = 2;

trait List {
    fn length(&self) -> usize;
    fn make_room(&mut self, more: usize);
}

impl<T> List for Vec<T> {
    fn length(&self) -> usize {
        self.len()
    }

    /// It is a guess, so a refusal does no harm.
    fn make_room(&mut self, more: usize) {
        _ = self.try_reserve(more);
    }
}

fn lists_of(matrix: &mut SparseMatrix) -> [&mut dyn List; 3] {
    [&mut matrix.starts, &mut matrix.indices, &mut matrix.values]
}

impl Builder {
    /// Those of the layout come last, since there may come to be more of them.
    fn lists(&mut self) -> Vec<&mut dyn List> {
        let problem = &mut self.problem;
        let mut lists: Vec<&mut dyn List> = vec![
            &mut problem.columns,
            &mut problem.domains,
            &mut problem.cost,
            &mut problem.rows,
            &mut self.named.constants,
            &mut self.named_values.constants,
            &mut self.layout.origins,
        ];
        let matrices = [
            &mut problem.matrix,
            &mut self.named.terms,
            &mut self.named_values.terms,
        ];
        lists.extend(matrices.into_iter().flat_map(lists_of));
        lists.extend(
            self.layout
                .levels
                .iter_mut()
                .flatten()
                .map(|list| list as &mut dyn List),
        );
        lists
    }

    pub(super) fn lengths(&mut self) -> Vec<usize> {
        self.lists().iter().map(|list| list.length()).collect()
    }

    /// Makes room for `count` times what each list has gained since it had these lengths.
    pub(super) fn make_room(&mut self, lengths: &[usize], count: usize) {
        for (k, list) in self.lists().into_iter().enumerate() {
            let gained = list
                .length()
                .saturating_sub(lengths.get(k).copied().unwrap_or(0));
            list.make_room(gained.saturating_mul(count).saturating_mul(MARGIN));
        }
    }
}
