//! Solutions for serde.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::keys::KeyTuple;
use super::{Blocks, Family, Solution};
use crate::outcome::{Status, Summary};

/// In snake case.
impl Serialize for Status {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = ["optimal", "locally_optimal", "satisfied", "stopped"][*self as usize];
        serializer.serialize_unit_variant("Status", *self as u32, name)
    }
}

/// A list of `(key, value)` pairs, since most formats allow only text as the keys of a map.
impl<K: KeyTuple<Plain: Serialize>, V: Copy + Serialize> Serialize for Family<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

/// A list of `(key, instance)` pairs.
impl<K: KeyTuple<Plain: Serialize>, B: Serialize> Serialize for Blocks<K, B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// What every solution has, around its variables and its duals.
pub fn solution<S: Serializer>(
    serializer: S,
    summary: &Summary,
    variables: &impl Serialize,
    duals: Option<impl Serialize>,
) -> Result<S::Ok, S::Error> {
    let mut fields = serializer.serialize_struct("Solution", 5)?;
    fields.serialize_field("status", &summary.status)?;
    fields.serialize_field("objective", &summary.objective)?;
    fields.serialize_field("bound", &summary.bound())?;
    fields.serialize_field("variables", variables)?;
    fields.serialize_field("duals", &duals)?;
    fields.end()
}

/// The variables and the duals are lists of `(name, value)` pairs.
impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let variables: Vec<_> = self
            .catalog
            .names
            .columns
            .iter()
            .zip(self.values())
            .collect();
        solution(
            serializer,
            self,
            &variables,
            self.duals().map(|duals| {
                self.catalog
                    .names
                    .rows
                    .iter()
                    .zip(duals)
                    .collect::<Vec<_>>()
            }),
        )
    }
}
