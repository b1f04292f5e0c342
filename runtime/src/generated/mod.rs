//! What the code from `model!` calls. None of it is part of the public interface.
#![allow(missing_docs)]

mod binding;
mod blocks;
mod builder;
mod choices;
mod data;
mod data_vectors;
mod expressions;
mod faults;
mod kernels;
mod layout;
mod names;
mod parameters;
mod reader;
mod room;
mod separation;
mod tables;
mod tracing;
mod vectors;

pub use optiform_formula::{
    Binary, Function, Id, Op, greater, guarded_product, lesser, lower_power, reciprocal_or_zero,
    sign,
};

pub use crate::eval::{Block, Builtin, Kernel, Shape, Source};
pub use crate::model::current::ParameterList;
pub use crate::model::cutter::Cutter;
pub use crate::model::hooks::{Hooks, Lazy};
pub use crate::model::keys::{KeyList, KeyTuple, Keys, Labels, Wildcard};
pub use crate::problem::Kink;
pub use crate::problem::Names;
pub use crate::solve::lazy::Separation;
pub use crate::stated::Sos;
pub use blocks::{BlockType, Instance, Instances, Part};
pub use builder::{Builder, Indexed, Relation};
pub use choices::Connective;
pub use data::{ByClone, ByReference, Item, Number, PassThrough};
pub use data_vectors::{Data, Datum};
pub use layout::{Indexing, Layout, Place};
pub use parameters::Given;
pub use reader::{Catalog, Reader, Report, covariance, take_summary};
pub use tables::{Collection, NotTable};
pub use tracing::{Outputs, only_number};
pub use vectors::{Length, Members};
#[cfg(feature = "serde")]
pub use {crate::model::serialize::solution as serialize_solution, serde};

/// Keeps a closure's code out of its caller.
#[inline(never)]
pub fn apart(statements: &mut dyn FnMut()) {
    statements();
}

/// Imported by glob beside the item form, so that `Model` needs no `use` but may have one, and
/// the methods of `Fields` are in scope.
pub mod model_type {
    pub use crate::model::{Fields as _, Model};
}
