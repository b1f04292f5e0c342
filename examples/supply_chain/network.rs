//! The data of a supply chain, read from a folder of CSV files.

use std::path::Path;

use anyhow::Context;
use optiform::Table;

/// A plant and a market.
pub type Lane = (String, String);

#[derive(Default)]
pub struct Network {
    pub capacity: Table<String, f64>,
    pub unit_cost: Table<String, f64>,
    pub demand: Table<String, f64>,
    /// How much it matters that a market is short by one unit.
    pub weight: Table<String, f64>,
    pub rate: Table<Lane, f64>,
    pub least_lot: Table<Lane, f64>,
    pub emission: Table<Lane, f64>,
    /// For a load, the units that the carrier charges the lane's rate for.
    pub tariff: Vec<(f64, f64)>,
}

fn rows<T: serde::de::DeserializeOwned>(path: &Path) -> anyhow::Result<Vec<T>> {
    let read = || {
        csv::Reader::from_path(path)?
            .deserialize()
            .collect::<csv::Result<_>>()
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

impl Network {
    pub fn read(folder: &Path) -> anyhow::Result<Self> {
        let mut network = Self {
            tariff: rows(&folder.join("tariff.csv"))?,
            ..Self::default()
        };
        for (plant, capacity, cost) in rows::<(String, _, _)>(&folder.join("plants.csv"))? {
            network.capacity.insert(plant.clone(), capacity);
            network.unit_cost.insert(plant, cost);
        }
        for (market, demand, weight) in rows::<(String, _, _)>(&folder.join("markets.csv"))? {
            network.demand.insert(market.clone(), demand);
            network.weight.insert(market, weight);
        }
        for (plant, market, rate, lot, emission) in rows(&folder.join("lanes.csv"))? {
            let lane: Lane = (plant, market);
            network.rate.insert(lane.clone(), rate);
            network.least_lot.insert(lane.clone(), lot);
            network.emission.insert(lane, emission);
        }
        Ok(network)
    }
}
