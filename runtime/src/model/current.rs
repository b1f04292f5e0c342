//! A stated model beside the parameters that its user edits.
//!
//! They are plain fields, so nothing sees an edit happen. Lending them sets the model aside, and its
//! next use brings it up to date.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Blocks, Family};
use crate::stated::Stated;

/// A type with a field for each parameter, or one such field.
pub trait ParameterList: Clone {
    /// Appends the values in the order of their declaration.
    fn list(&self, values: &mut Vec<f64>);
}

impl ParameterList for () {
    fn list(&self, _: &mut Vec<f64>) {}
}

impl ParameterList for f64 {
    fn list(&self, values: &mut Vec<f64>) {
        values.push(*self);
    }
}

impl<K: Clone> ParameterList for Family<K> {
    fn list(&self, values: &mut Vec<f64>) {
        values.extend_from_slice(&self.values);
    }
}

impl<K: Clone, B: ParameterList> ParameterList for Blocks<K, B> {
    fn list(&self, values: &mut Vec<f64>) {
        for member in &self.members {
            member.list(values);
        }
    }
}

/// The model is in just one of the two places.
struct Shelf {
    ready: OnceLock<Box<Stated>>,
    set_aside: Mutex<Option<Box<Stated>>>,
}

impl Shelf {
    fn new(stated: Stated) -> Self {
        Self {
            ready: Box::new(stated).into(),
            set_aside: Mutex::default(),
        }
    }

    fn put_aside(&mut self) {
        if let Some(stated) = self.ready.take() {
            *self
                .set_aside
                .get_mut()
                .unwrap_or_else(PoisonError::into_inner) = Some(stated);
        }
    }

    fn get(&self, list: &dyn Fn(&mut Vec<f64>)) -> &Stated {
        self.ready.get_or_init(|| {
            // It stays in place while a user's function runs, which may panic.
            let mut set_aside = self
                .set_aside
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            if let Some(stated) = &mut *set_aside {
                stated.set_parameters(list);
            }
            set_aside.take().unwrap_or_default()
        })
    }

    fn get_mut(&mut self, list: &dyn Fn(&mut Vec<f64>)) -> &mut Stated {
        self.get(list);
        self.ready.get_mut().expect("`get` has put it there")
    }
}

pub(crate) struct Current<P> {
    parameters: P,
    shelf: Shelf,
}

impl<P> Current<P> {
    pub fn new(stated: Stated, parameters: P) -> Self {
        Self {
            parameters,
            shelf: Shelf::new(stated),
        }
    }

    pub fn parameters(&self) -> &P {
        &self.parameters
    }

    pub fn parameters_mut(&mut self) -> &mut P {
        self.shelf.put_aside();
        &mut self.parameters
    }
}

impl<P: ParameterList> Current<P> {
    /// A copy of both. `clone` reaches through to the stated model alone.
    pub fn duplicate(&self) -> Self {
        Self::new(Stated::clone(self), self.parameters.clone())
    }
}

impl<P: ParameterList> Deref for Current<P> {
    type Target = Stated;

    fn deref(&self) -> &Stated {
        self.shelf.get(&|values| self.parameters.list(values))
    }
}

impl<P: ParameterList> DerefMut for Current<P> {
    fn deref_mut(&mut self) -> &mut Stated {
        self.shelf.get_mut(&|values| self.parameters.list(values))
    }
}
