//! Rows or columns, grouped by their number of entries.

use super::NONE;

#[derive(Clone, Default)]
pub(super) struct Buckets {
    first: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
    count: Vec<u32>,
}

impl Buckets {
    pub fn reset(&mut self, items: usize, largest_count: usize) {
        self.first.clear();
        self.first.resize(largest_count + 1, NONE);
        self.next.resize(items, NONE);
        self.previous.resize(items, NONE);
        self.count.resize(items, 0);
    }

    #[inline]
    pub fn insert(&mut self, item: usize, count: usize) {
        let next = std::mem::replace(&mut self.first[count], item as u32);
        self.next[item] = next;
        self.previous[item] = NONE;
        self.count[item] = count as u32;
        if next != NONE {
            self.previous[next as usize] = item as u32;
        }
    }

    #[inline]
    pub fn remove(&mut self, item: usize) {
        let previous = self.previous[item];
        let next = self.next[item];
        match previous {
            NONE => self.first[self.count[item] as usize] = next,
            _ => self.next[previous as usize] = next,
        }
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    #[inline]
    pub fn recount(&mut self, item: usize, count: usize) {
        if self.count[item] as usize != count {
            self.remove(item);
            self.insert(item, count);
        }
    }

    #[inline]
    pub fn with_count(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let item = |link: u32| (link != NONE).then_some(link as usize);
        let first = self.first.get(count).copied().and_then(item);
        std::iter::successors(first, move |&at| item(self.next[at]))
    }
}
