//! A grid in MATPOWER's case format (Zimmerman and Murillo-Sánchez, user's manual, appendix B).
//! Powers are converted to the grid's base unit, and angles to radians.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const REFERENCE_BUS: f64 = 3.0;
const ISOLATED_BUS: f64 = 4.0;
const POLYNOMIAL_COST: f64 = 2.0;

/// A real and a reactive part, or the two parts of an admittance.
#[derive(Clone, Copy)]
pub struct Complex {
    pub re: f64,
    pub im: f64,
}

pub struct Bus {
    pub is_reference: bool,
    pub load: Complex,
    pub shunt: Complex,
    pub least_voltage: f64,
    pub most_voltage: f64,
    /// The places of what is attached to it.
    pub generators: Vec<usize>,
    pub ends: Vec<usize>,
}

pub struct Generator {
    pub least: Complex,
    pub most: Complex,
    /// The factors of one, of the output, and of its square.
    pub cost: [f64; 3],
}

/// One end of a branch. The current that enters there is `own` times the voltage at `bus`, plus
/// `mutual` times that at `far`.
pub struct End {
    pub bus: usize,
    pub far: usize,
    pub own: Complex,
    pub mutual: Complex,
    /// The most apparent power.
    pub rating: f64,
}

/// The limits on the angle of `from` less that of `to`.
pub struct Spread {
    pub from: usize,
    pub to: usize,
    pub least: f64,
    pub most: f64,
}

#[derive(Default)]
pub struct Grid {
    pub buses: Vec<Bus>,
    pub generators: Vec<Generator>,
    pub ends: Vec<End>,
    pub spreads: Vec<Spread>,
}

/// The rows of `mpc.name = [...]`, each with at least this many columns.
fn matrix(text: &str, name: &str, columns: usize) -> Result<Vec<Vec<f64>>> {
    let (_, rest) = text
        .split_once(&format!("mpc.{name}="))
        .with_context(|| format!("there is no mpc.{name}"))?;
    let rest = rest.trim_start();
    let (body, end) = rest
        .strip_prefix('[')
        .map_or((rest, ';'), |body| (body, ']'));
    let (body, _) = body
        .split_once(end)
        .with_context(|| format!("mpc.{name} has no end"))?;
    let rows = body.split([';', '\n']).filter(|row| !row.trim().is_empty());
    let parse = |(row, number): (&str, usize)| {
        let fields = row
            .split([' ', '\t', ','])
            .filter(|field| !field.is_empty());
        let place = || format!("row {number} of mpc.{name}");
        let values: Vec<f64> = fields
            .map(str::parse)
            .collect::<Result<_, _>>()
            .with_context(place)?;
        ensure!(
            values.len() >= columns,
            "{} needs {columns} columns",
            place()
        );
        Ok(values)
    };
    rows.zip(1..).map(parse).collect()
}

impl Grid {
    /// The file is gzipped if its name ends in `.gz`.
    pub fn read(path: &Path) -> Result<Self> {
        let mut file = std::fs::File::open(path)?;
        let mut text = String::new();
        if path.extension().is_some_and(|ending| ending == "gz") {
            flate2::read::GzDecoder::new(file).read_to_string(&mut text)?;
        } else {
            file.read_to_string(&mut text)?;
        }
        Self::parse(&text)
    }

    pub fn parse(text: &str) -> Result<Self> {
        let code = |line: &str| {
            let line = line.split('%').next().unwrap_or_default();
            line.split('=').map(str::trim).collect::<Vec<_>>().join("=") + "\n"
        };
        let text: String = text.lines().map(code).collect();
        let base = *matrix(&text, "baseMVA", 1)?
            .concat()
            .first()
            .context("mpc.baseMVA is empty")?;
        let power = |re: f64, im: f64| Complex {
            re: re / base,
            im: im / base,
        };

        let mut grid = Self::default();
        let mut places = HashMap::new();
        for row in matrix(&text, "bus", 13)?
            .iter()
            .filter(|row| row[1] != ISOLATED_BUS)
        {
            places.insert(row[0].to_bits(), grid.buses.len());
            grid.buses.push(Bus {
                is_reference: row[1] == REFERENCE_BUS,
                load: power(row[2], row[3]),
                shunt: power(row[4], row[5]),
                least_voltage: row[12],
                most_voltage: row[11],
                generators: Vec::new(),
                ends: Vec::new(),
            });
        }
        let bus = |number: f64| {
            places
                .get(&number.to_bits())
                .copied()
                .with_context(|| format!("no bus {number} is in service"))
        };

        let generators = matrix(&text, "gen", 10)?;
        let costs = matrix(&text, "gencost", 4)?;
        ensure!(
            costs.len() == generators.len(),
            "each generator needs one row of mpc.gencost"
        );
        for (row, cost) in generators
            .iter()
            .zip(&costs)
            .filter(|(row, _)| row[7] > 0.0)
        {
            let factors = cost[4..]
                .get(..cost[3] as usize)
                .filter(|factors| cost[0] == POLYNOMIAL_COST && factors.len() <= 3);
            let factors = factors.context("a cost must be a polynomial of degree two at most")?;
            let of_power =
                |k: usize| factors.iter().nth_back(k).unwrap_or(&0.0) * base.powi(k as i32);
            grid.buses[bus(row[0])?]
                .generators
                .push(grid.generators.len());
            grid.generators.push(Generator {
                least: power(row[9], row[4]),
                most: power(row[8], row[3]),
                cost: [0, 1, 2].map(of_power),
            });
        }
        for row in matrix(&text, "branch", 13)?
            .iter()
            .filter(|row| row[10] > 0.0)
        {
            grid.add_branch(bus(row[0])?, bus(row[1])?, row, base);
        }
        Ok(grid)
    }

    /// A line with half its charging at each end, behind a transformer at `from`.
    fn add_branch(&mut self, from: usize, to: usize, row: &[f64], base: f64) {
        let [resistance, reactance, charging] = [row[2], row[3], row[4]];
        let g = resistance / (resistance.powi(2) + reactance.powi(2));
        let b = -reactance / (resistance.powi(2) + reactance.powi(2));
        let rating = if row[5] > 0.0 {
            row[5] / base
        } else {
            f64::INFINITY
        };
        let ratio = if row[8] == 0.0 { 1.0 } else { row[8] };
        let shift = row[9].to_radians();
        for (bus, far, own_ratio, shift) in [(from, to, ratio, shift), (to, from, 1.0, -shift)] {
            let (sin, cos) = shift.sin_cos();
            self.buses[bus].ends.push(self.ends.len());
            self.ends.push(End {
                bus,
                far,
                own: Complex {
                    re: g / own_ratio.powi(2),
                    im: (b + charging / 2.0) / own_ratio.powi(2),
                },
                mutual: Complex {
                    re: -(g * cos - b * sin) / ratio,
                    im: -(g * sin + b * cos) / ratio,
                },
                rating,
            });
        }
        // Two zeros stand for no limit.
        if row[11] != 0.0 || row[12] != 0.0 {
            self.spreads.push(Spread {
                from,
                to,
                least: row[11].to_radians(),
                most: row[12].to_radians(),
            });
        }
    }
}
