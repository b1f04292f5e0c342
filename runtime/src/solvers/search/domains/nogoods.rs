//! Sets of bounds that cannot all hold, each watched at two that do not hold yet (Moskewicz et al.
//! 2001).

use super::{Domains, Empty, Literal, Reason};
use crate::linalg::sort_by_number;

/// Once the nogoods have this many literals, and this many more per end, the less useful half is
/// dropped.
const ROOM: usize = 30_000;
const ROOM_PER_END: usize = 20;

/// Other threads are told of nogoods with at most this many literals.
const LONGEST_SHARED: usize = 8;

/// A nogood on its way to another thread.
#[derive(Clone)]
pub(crate) struct SharedNogood(Vec<Literal>);

#[derive(Clone)]
struct Nogood {
    /// The first two are watched.
    literals: Vec<Literal>,
    /// The count of nogoods learnt when this one was last of use.
    used_at: u64,
}

/// A nogood that is to be looked at once an end reaches `level`.
#[derive(Clone, Copy)]
struct Watcher {
    nogood: u32,
    level: f64,
    /// While this holds, another of its literals cannot, and the nogood itself need not be read
    /// (Chu, Harwood and Stuckey 2009).
    blocker: Literal,
}

impl Watcher {
    fn new(nogood: u32, watched: Literal, other: Literal) -> Self {
        Self {
            nogood,
            level: watched.level,
            blocker: other.negated(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Nogoods {
    list: Vec<Nogood>,
    /// By end.
    watchers: Vec<Vec<Watcher>>,
    /// Those that propagation has yet to see, and those with one literal.
    fresh: Vec<u32>,
    facts: Vec<Literal>,
    literals: usize,
    learnt: u64,
    /// What other threads are yet to be told, if there are any.
    news: Option<Vec<SharedNogood>>,
}

impl Nogoods {
    pub fn new(ends: usize) -> Self {
        Self {
            list: Default::default(),
            watchers: vec![Vec::new(); ends],
            fresh: Default::default(),
            facts: Default::default(),
            literals: 0,
            learnt: 0,
            news: None,
        }
    }

    /// The latest literals must come first.
    pub fn add(&mut self, literals: Vec<Literal>) {
        self.learnt += 1;
        if let Some(news) = self
            .news
            .as_mut()
            .filter(|_| literals.len() <= LONGEST_SHARED)
        {
            news.push(SharedNogood(literals.clone()));
        }
        if let [only] = literals[..] {
            self.facts.push(only.negated());
        }
        self.fresh.push(self.list.len() as u32);
        self.store(Nogood {
            literals,
            used_at: self.learnt,
        });
    }

    fn store(&mut self, nogood: Nogood) {
        if let [first, second, ..] = nogood.literals[..] {
            let index = self.list.len() as u32;
            self.watchers[first.end].push(Watcher::new(index, first, second));
            self.watchers[second.end].push(Watcher::new(index, second, first));
        }
        self.literals += nogood.literals.len();
        self.list.push(nogood);
    }

    /// Notes that a nogood has served, and gives its literals.
    pub fn used(&mut self, nogood: u32) -> &[Literal] {
        let nogood = &mut self.list[nogood as usize];
        nogood.used_at = self.learnt;
        &nogood.literals
    }
}

impl Domains {
    fn is_crowded(&self) -> bool {
        self.nogoods.literals > ROOM + ROOM_PER_END * self.latest.len()
    }

    /// Learns from other threads, and from now on keeps news for them. The trail must be empty.
    pub fn take_in(&mut self, shared: Vec<SharedNogood>) {
        self.nogoods.news = None;
        for SharedNogood(mut literals) in shared {
            let is_moot = literals.iter().any(|literal| self.holds(literal.negated()));
            literals.retain(|&literal| !self.holds(literal));
            if !is_moot && !literals.is_empty() {
                self.nogoods.add(literals);
            }
        }
        self.nogoods.news = Some(Vec::new());
    }

    pub fn take_news(&mut self) -> Vec<SharedNogood> {
        self.nogoods.news.take().unwrap_or_default()
    }

    /// Whether `take_stock` has work to do.
    pub fn has_news(&self) -> bool {
        self.is_crowded() || !self.nogoods.facts.is_empty()
    }

    /// Applies what was learnt for every node, and thins out the nogoods. The trail must be empty.
    pub fn take_stock(&mut self) -> Result<(), Empty> {
        if self.is_crowded() {
            let mut list = std::mem::take(&mut self.nogoods.list);
            list.retain(|nogood| {
                !nogood
                    .literals
                    .iter()
                    .any(|literal| self.holds(literal.negated()))
            });
            sort_by_number(&mut list, |nogood| {
                ((1 + self.nogoods.learnt - nogood.used_at) * nogood.literals.len() as u64) as f64
            });
            list.truncate(list.len() / 2);
            for watchers in &mut self.nogoods.watchers {
                watchers.clear();
            }
            self.nogoods.literals = 0;
            self.nogoods.fresh = Vec::new();
            for nogood in list {
                self.nogoods.store(nogood);
            }
        }
        while let Some(fact) = self.nogoods.facts.pop() {
            if self.holds(fact.negated()) {
                return Err(Empty);
            } else if !self.holds(fact) {
                self.push(fact, Reason::Unknown);
            }
        }
        Ok(())
    }

    /// A new nogood may already leave just one literal open, and then no watch would fire.
    pub(super) fn examine_fresh_nogoods(&mut self) -> Result<(), Empty> {
        while let Some(k) = self.nogoods.fresh.pop() {
            let mut open = self.nogoods.list[k as usize]
                .literals
                .iter()
                .filter(|&&literal| !self.holds(literal));
            if let (first, None) = (open.next().copied(), open.next()) {
                self.refute(k, first)?;
            }
        }
        Ok(())
    }

    /// Every literal of the nogood holds but perhaps this one.
    fn refute(&mut self, nogood: u32, last: Option<Literal>) -> Result<(), Empty> {
        let Some(last) = last.filter(|&last| !self.holds(last)) else {
            #[cfg(test)]
            self.audit_contradiction(&Reason::Nogood(nogood));
            self.broken = Some(Reason::Nogood(nogood));
            return Err(Empty);
        };
        if !self.holds(last.negated()) {
            self.push(last.negated(), Reason::Nogood(nogood));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn watch_nogoods(&mut self) -> Result<(), Empty> {
        while let Some(end) = self
            .trail
            .get(self.watched)
            .map(|change| change.literal.end)
        {
            self.watched += 1;
            let mut at = 0;
            while let Some(&Watcher {
                nogood,
                level,
                blocker,
            }) = self.nogoods.watchers[end].get(at)
            {
                let has_fired = self.level(end) >= level;
                self.work += 2 * usize::from(has_fired);
                if has_fired && !self.holds(blocker) && self.move_watch(nogood, end)? {
                    self.nogoods.watchers[end].swap_remove(at);
                } else {
                    at += 1;
                }
            }
        }
        Ok(())
    }

    /// Returns whether another literal is now watched in place of that at `end`.
    fn move_watch(&mut self, nogood: u32, end: usize) -> Result<bool, Empty> {
        let literals = &self.nogoods.list[nogood as usize].literals;
        let own = usize::from(literals[1].end == end);
        let other = literals[1 - own];
        if self.holds(other.negated()) {
            return Ok(false);
        }
        let Some(open) = (2..literals.len()).find(|&k| !self.holds(literals[k])) else {
            return self.refute(nogood, Some(other)).map(|()| false);
        };
        self.nogoods.watchers[literals[open].end].push(Watcher::new(nogood, literals[open], other));
        self.nogoods.list[nogood as usize].literals.swap(own, open);
        Ok(true)
    }
}
