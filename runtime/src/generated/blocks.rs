//! Blocks. Each instance writes its statements into the builder of the model that uses it, and
//! leaves a tuple of members by which that model finds its columns and named values.

use std::fmt::Debug;
use std::sync::Arc;

use super::builder::Section;
use super::faults::Site;
use super::layout::{Layout, Origin, Owner, Place};
use super::{Builder, Indexed, Reader};
use crate::model::Blocks;
use crate::model::current::ParameterList;
use crate::model::cutter::Cutter;
use crate::model::keys::{KeyTuple, Keys, Labels, Probe, Slices};
use crate::problem::hash_of;

/// The type that a block's name stands for. It holds the values of the variables.
pub trait BlockType: Part<Self> {
    /// Its key sets, and then the indices of its single variables and `let` values.
    type Members: Clone;
    type Variables: Part<Self>;
    type Constraints: Part<Self>;
    type Expressions: Part<Self>;
    type Violations: Part<Self>;
    type Parameters: Part<Self> + ParameterList;
    type Bounds<'a>;

    /// `None` after the last.
    fn key_set(members: &Self::Members, set: usize) -> Option<&dyn Labels>;

    fn bounds<'a>(
        members: &Self::Members,
        layout: &Layout,
        place: Place,
        cutter: &mut Cutter<'a>,
    ) -> Self::Bounds<'a>;
}

/// A type with a field for each variable of a block, for each constraint, and so on.
pub trait Part<B: BlockType>: Clone + Debug {
    fn read(reader: Reader<'_>, members: &B::Members) -> Self;

    /// As `read`, without allocating in those types that a solution holds.
    fn refill(&mut self, reader: Reader<'_>, members: &B::Members) {
        *self = Self::read(reader, members);
    }
}

impl<B: BlockType> Part<B> for () {
    fn read(_: Reader<'_>, _: &B::Members) {}
}

#[derive(Clone)]
pub struct Instance<B: BlockType> {
    pub members: B::Members,
    place: Place,
}

/// What a `use` with binders makes.
#[derive(Clone)]
pub struct Instances<K, B: BlockType> {
    name: &'static str,
    owner: Owner,
    pub keys: Keys<K>,
    slices: Slices,
    instances: Arc<Vec<Instance<B>>>,
}

/// Whose statements the builder is receiving.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    pub owner: Owner,
    pub depth: usize,
    /// What the sites of its kernels count from.
    pub first_site: usize,
}

/// A `use` statement in progress.
pub struct Use<B: BlockType> {
    /// That of the next instance.
    origin: Origin,
    first_site: usize,
    outer: Scope,
    instances: Vec<Instance<B>>,
    /// If it is known how many will follow the first, that number and the builder's lengths so far.
    forecast: Option<(usize, Vec<usize>)>,
}

/// An instance in progress.
pub struct Entered {
    place: Place,
    first_column: usize,
}

impl Builder {
    /// `set` is its place among the key sets. All its instances share the sites from `first_site`.
    pub fn begin_use<B: BlockType>(
        &mut self,
        name: &'static str,
        set: usize,
        first_site: usize,
        is_family: bool,
    ) -> Use<B> {
        self.begin(Section::Other, name, 0);
        Use {
            origin: Origin {
                name,
                owner: self.scope.owner,
                set,
                position: is_family.then_some(0),
            },
            first_site: self.scope.first_site + first_site,
            outer: self.scope,
            instances: Vec::new(),
            forecast: None,
        }
    }

    fn enter_instance(&mut self, origin: &mut Origin, first_site: usize) -> Entered {
        self.scope = Scope {
            owner: Some(self.layout.origins.len() as u32),
            depth: self.scope.depth + 1,
            first_site,
        };
        self.layout.origins.push(origin.clone());
        origin.position = origin.position.map(|position| position + 1);
        Entered {
            place: self.layout.next_place(self.scope.depth),
            first_column: self.problem.columns.len(),
        }
    }

    fn leave_instance(&mut self, entered: &Entered, name: &'static str, outer: Scope) {
        if self.problem.columns.len() == entered.first_column {
            self.fail(
                Site::Instance(self.scope.owner),
                "the block has no variable, since each of its ranges is empty".to_owned(),
            );
        }
        self.begin(Section::Other, name, 0);
        self.scope = outer;
    }

    #[inline]
    pub fn instance<'a, K: KeyTuple, B: BlockType>(
        &mut self,
        family: &'a Instances<K, B>,
        probe: impl Probe<K>,
    ) -> Option<&'a Instance<B>> {
        let position = match family.keys.find(probe) {
            Some(position) => position,
            None => self.missing(family.owner, family.name, probe)?,
        };
        family.instances.get(position)
    }

    /// For the sets of a `lazy` family, which may read the values of blocks.
    pub fn layout_so_far(&self) -> Arc<Layout> {
        Arc::new(self.layout.clone())
    }
}

impl<B: BlockType> Use<B> {
    /// Says how many instances there will be. Within a block, the `use` around it has made room.
    pub fn expect(&mut self, builder: &mut Builder, count: usize) {
        if self.outer.owner.is_none() && count > 1 {
            self.forecast = Some((count - 1, builder.lengths()));
        }
        _ = self.instances.try_reserve_exact(count);
    }

    pub fn enter(&mut self, builder: &mut Builder) -> Entered {
        builder.enter_instance(&mut self.origin, self.first_site)
    }

    /// The next instance will most likely have the same keys, and can then share them.
    pub fn last(&self) -> Option<&B::Members> {
        self.instances.last().map(|instance| &instance.members)
    }

    pub fn leave(&mut self, builder: &mut Builder, entered: Entered, members: B::Members) {
        builder.leave_instance(&entered, self.origin.name, self.outer);
        if let Some((others, lengths)) = self.forecast.take() {
            builder.make_room(&lengths, others);
        }
        self.instances.push(Instance {
            members,
            place: entered.place,
        });
    }

    pub fn single(mut self) -> Instance<B> {
        self.instances.remove(0)
    }

    pub fn family<K>(self, keys: Indexed<K>) -> Instances<K, B> {
        Instances {
            name: keys.name,
            owner: keys.owner,
            keys: keys.keys,
            slices: keys.slices,
            instances: Arc::new(self.instances),
        }
    }
}

impl<B: BlockType> Instance<B> {
    pub fn last(&self) -> Option<&B::Members> {
        Some(&self.members)
    }

    pub fn read<P: Part<B>>(&self, reader: Reader<'_>) -> P {
        P::read(reader.at(self.place), &self.members)
    }

    pub fn refill<P: Part<B>>(&self, reader: Reader<'_>, part: &mut P) {
        part.refill(reader.at(self.place), &self.members);
    }

    pub fn values(&self, layout: &Layout, point: &[f64]) -> B::Variables {
        self.read(Reader::columns(layout, point))
    }

    pub fn bounds<'a>(&self, layout: &Layout, cutter: &mut Cutter<'a>) -> B::Bounds<'a> {
        B::bounds(&self.members, layout, self.place, cutter)
    }
}

impl<K: KeyTuple, B: BlockType> Instances<K, B> {
    pub fn last(&self) -> Option<&B::Members> {
        self.instances.last()?.last()
    }

    /// As [`Indexed::matching`].
    #[inline]
    pub fn matching(
        &self,
        fixed: usize,
        probe: impl Probe<K>,
    ) -> impl Iterator<Item = &Instance<B>> {
        self.slices
            .matching(&self.keys, fixed, probe)
            .filter_map(|position| self.instances.get(position))
    }

    fn each<P>(&self, part: impl FnMut(&Instance<B>) -> P) -> Blocks<K, P> {
        Blocks {
            keys: self.keys.clone(),
            members: self.instances.iter().map(part).collect(),
        }
    }

    pub fn read<P: Part<B>>(&self, reader: Reader<'_>) -> Blocks<K, P> {
        self.each(|instance| instance.read(reader))
    }

    pub fn refill<P: Part<B>>(&self, reader: Reader<'_>, blocks: &mut Blocks<K, P>) {
        for (instance, part) in self.instances.iter().zip(&mut blocks.members) {
            instance.refill(reader, part);
        }
    }

    pub fn values(&self, layout: &Layout, point: &[f64]) -> Blocks<K, B::Variables> {
        self.read(Reader::columns(layout, point))
    }

    pub fn bounds<'a>(&self, layout: &Layout, cutter: &mut Cutter<'a>) -> Blocks<K, B::Bounds<'a>> {
        self.each(|instance| instance.bounds(layout, cutter))
    }
}

impl<B: BlockType> Labels for Instance<B> {
    fn label(&self, _: usize) -> String {
        String::new()
    }

    fn fingerprint(&self) -> u64 {
        (0..)
            .map_while(|set| B::key_set(&self.members, set))
            .fold(0, |hash, keys| hash_of((hash, keys.fingerprint())))
    }

    fn inner(&self, _: usize, set: usize) -> Option<&dyn Labels> {
        B::key_set(&self.members, set)
    }
}

impl<K: KeyTuple, B: BlockType> Labels for Instances<K, B> {
    fn label(&self, position: usize) -> String {
        self.keys.label(position)
    }

    fn fingerprint(&self) -> u64 {
        let mix = |hash, instance: &Instance<B>| hash_of((hash, instance.fingerprint()));
        self.instances.iter().fold(self.keys.fingerprint(), mix)
    }

    fn inner(&self, position: usize, set: usize) -> Option<&dyn Labels> {
        self.instances.get(position)?.inner(0, set)
    }
}
