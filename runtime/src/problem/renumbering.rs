//! The new places of columns or rows, once some are removed.

/// The new place for each old one.
pub(crate) struct Renumbering(Vec<Option<usize>>);

impl Renumbering {
    pub fn without(count: usize, removed: impl IntoIterator<Item = usize>) -> Self {
        let mut places = vec![Some(0); count];
        for old in removed {
            places[old] = None;
        }
        for (new, place) in places.iter_mut().flatten().enumerate() {
            *place = new;
        }
        Self(places)
    }

    pub fn get(&self, old: usize) -> Option<usize> {
        self.0[old]
    }

    /// How many are left.
    pub fn len(&self) -> usize {
        self.0.iter().flatten().count()
    }

    pub fn removed(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&old| self.0[old].is_none())
    }

    /// The list may be shorter than the numbering, or longer. What is beyond the numbering stays.
    pub fn retain<T>(&self, list: &mut Vec<T>) {
        let mut places = self.0.iter();
        list.retain(|_| places.next().is_none_or(Option::is_some));
    }

    /// The terms that are left, under their new numbers.
    pub fn terms(
        &self,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) -> impl Iterator<Item = (usize, f64)> {
        terms
            .into_iter()
            .filter_map(|(old, value)| Some((self.get(old)?, value)))
    }
}
