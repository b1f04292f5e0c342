//! Lookups in a [`Table`] from a formula, where a missing key makes the model invalid.
//!
//! The macro cannot see whether `supply[p]` indexes a table. So it indexes what a method of
//! [`Collection`] gives: a [`Checked`] for a table, and the collection itself for anything else.

use std::cell::{OnceCell, RefCell};
use std::marker::PhantomData;
use std::ops::Index;
use std::rc::Rc;
use std::sync::Arc;

use super::{Builder, Number};
use crate::model::keys::{Key, Lookup};
use crate::model::{Table, TableKey};

#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `Table` nor a family of this model, so it takes one index",
    label = "other data is indexed as in Rust: `name[i][j]`"
)]
pub trait AsTable {
    type Key: Key;
    type Value;

    fn as_table(&self) -> &Table<Self::Key, Self::Value>;
}

#[diagnostic::do_not_recommend]
impl<K: Key, V> AsTable for Table<K, V> {
    type Key = K;
    type Value = V;

    fn as_table(&self) -> &Self {
        self
    }
}

macro_rules! pointers {
    ($($pointer:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: AsTable> AsTable for $pointer {
            type Key = T::Key;
            type Value = T::Value;

            fn as_table(&self) -> &Table<T::Key, T::Value> {
                T::as_table(self)
            }
        }
    )+};
}

pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

impl Builder {
    #[inline(always)]
    pub fn reborrow(&mut self) -> &mut Self {
        self
    }

    pub fn look_up<T>(&mut self, name: &str, table: &T, key: impl TableKey<T::Key>) -> f64
    where
        T: AsTable<Value: Number> + ?Sized,
    {
        match table.as_table().find(&key) {
            Some(value) => value.real(),
            None => {
                self.missing_entry(name, &key);
                0.0
            }
        }
    }
}

/// Its own methods win where it holds a table.
pub struct Collection<'a, T: ?Sized>(pub &'a T);

pub trait NotTable<'a, T: ?Sized> {
    fn for_key(self, name: &str, builder: &mut Builder) -> &'a T;
    fn for_tuple(self, name: &str, builder: &mut Builder) -> &'a T;
}

impl<'a, T: ?Sized> NotTable<'a, T> for Collection<'a, T> {
    #[inline(always)]
    fn for_key(self, _: &str, _: &mut Builder) -> &'a T {
        self.0
    }

    #[inline(always)]
    fn for_tuple(self, _: &str, _: &mut Builder) -> &'a T {
        self.0
    }
}

impl<'a, T: AsTable> Collection<'a, T> {
    pub fn for_key(self, name: &'a str, builder: &'a mut Builder) -> Checked<'a, T, Whole> {
        Checked::new(self.0, name, builder)
    }

    pub fn for_tuple(self, name: &'a str, builder: &'a mut Builder) -> Checked<'a, T, InParts> {
        Checked::new(self.0, name, builder)
    }
}

/// The index is one value, which may be a key of any type.
pub struct Whole;

/// The index is written as a tuple, whose parts may be borrowed one by one.
pub struct InParts;

/// A table that is indexed once.
pub struct Checked<'a, T, Shape> {
    table: &'a T,
    name: &'a str,
    builder: RefCell<&'a mut Builder>,
    value: OnceCell<f64>,
    shape: PhantomData<Shape>,
}

impl<'a, T: AsTable, Shape> Checked<'a, T, Shape> {
    fn new(table: &'a T, name: &'a str, builder: &'a mut Builder) -> Self {
        Self {
            table,
            name,
            builder: RefCell::new(builder),
            value: OnceCell::new(),
            shape: PhantomData,
        }
    }

    fn look_up(&self, key: impl TableKey<T::Key>) -> &f64
    where
        T::Value: Number,
    {
        self.value.get_or_init(|| {
            self.builder
                .borrow_mut()
                .look_up(self.name, self.table, key)
        })
    }
}

impl<T: AsTable<Value: Number>, Q: TableKey<T::Key>> Index<Q> for Checked<'_, T, InParts> {
    type Output = f64;

    fn index(&self, key: Q) -> &f64 {
        self.look_up(key)
    }
}

impl<T: AsTable<Value: Number>, Q: Lookup<T::Key>> Index<Q> for Checked<'_, T, Whole> {
    type Output = f64;

    fn index(&self, key: Q) -> &f64 {
        self.look_up(WholeKey(key))
    }
}

#[derive(Hash)]
struct WholeKey<Q>(Q);

impl<Q: std::fmt::Debug> std::fmt::Debug for WholeKey<Q> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl<K, Q: Lookup<K>> TableKey<K> for WholeKey<Q> {
    fn is(&self, key: &K) -> bool {
        self.0.matches(key)
    }
}
