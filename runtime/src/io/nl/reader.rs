//! The segments of a file, and the model that they make.

use std::collections::BTreeMap;

use optiform_formula::Id;

use super::cursor::{Cursor, Fault, Place, shown};
use super::formula_reader::FormulaReader;
use super::header::Header;
use crate::eval::LinearPart;
use crate::io::as_bound;
use crate::linalg::{all_finite, merged};
use crate::model::{LinearProgram, Variable};
use crate::problem::{Bounds, Domain, ListedNames, Sense};
use crate::stated::Stated;

/// In the kind of a suffix, these bits say what it is attached to, and the next that it is real.
const SUFFIX_OWNER: usize = 3;
const SUFFIX_IS_REAL: usize = 4;

pub(super) struct Contents {
    pub header: Header,
    model: Stated,
    /// The members of each ordered set in their order, by its number. That is negative for type 2.
    sets: BTreeMap<i64, Vec<usize>>,
}

impl Contents {
    /// The ordered sets become constraints, after those that the file counts.
    pub fn into_program(self, names: ListedNames) -> LinearProgram {
        let mut program = LinearProgram::of_stated(self.model, names);
        let variables: Vec<Variable> = program.variables().map(|(variable, _)| variable).collect();
        for (number, members) in self.sets {
            let name = format!("sos{}", number.abs());
            let members = members.into_iter().map(|column| variables[column]);
            if number > 0 {
                program.add_sos1(name, members);
            } else {
                program.add_sos2(name, members);
            }
        }
        program
    }
}

/// A constraint or an objective.
#[derive(Clone, Default)]
struct Body {
    formula: Option<(Id, Place)>,
    terms: Option<Vec<(usize, f64)>>,
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    header: Header,
    formulas: FormulaReader,
    constraints: Vec<Body>,
    objectives: Vec<Body>,
    senses: Vec<Sense>,
    limits: Vec<Bounds>,
    bounds: Vec<Bounds>,
    start: Vec<f64>,
    /// By column: the number of its ordered set, and the weight that gives its place there.
    set_numbers: BTreeMap<usize, f64>,
    set_weights: BTreeMap<usize, f64>,
}

/// `objective` says which one to take, if there are any.
pub(super) fn read(bytes: &[u8], objective: usize) -> Result<Contents, Fault> {
    let mut cursor = Cursor::new(bytes);
    let header = Header::read(&mut cursor)?;
    let mut reader = Reader {
        cursor,
        formulas: FormulaReader::new(header.variables, header.defined_variables),
        constraints: vec![Body::default(); header.constraints],
        objectives: vec![Body::default(); header.objectives],
        senses: vec![Sense::Minimize; header.objectives],
        limits: Vec::new(),
        bounds: Vec::new(),
        start: Vec::new(),
        set_numbers: BTreeMap::new(),
        set_weights: BTreeMap::new(),
        header,
    };
    while let Some(letter) = reader.cursor.letter() {
        reader.segment(letter)?;
    }
    reader.check_complete()?;
    reader.finish(objective)
}

/// Stores what a segment gives, unless an earlier one has.
fn set_once<T>(place: &mut Option<T>, value: T, segment: Place) -> Result<(), Fault> {
    match place.replace(value) {
        Some(_) => Err(segment.fault("this segment is repeated")),
        None => Ok(()),
    }
}

impl Reader<'_> {
    fn segment(&mut self, letter: u8) -> Result<(), Fault> {
        let Header {
            variables,
            constraints,
            objectives,
            ..
        } = self.header;
        let place = self.cursor.place();
        match letter {
            b'V' => self.formulas.read_definition(&mut self.cursor),
            b'C' => {
                let row = self.cursor.index("constraint", constraints)?;
                let formula = self.formula()?;
                set_once(&mut self.constraints[row].formula, (formula, place), place)
            }
            b'O' => {
                let index = self.cursor.index("objective", objectives)?;
                if self.cursor.count()? != 0 {
                    self.senses[index] = Sense::Maximize;
                }
                let formula = self.formula()?;
                set_once(&mut self.objectives[index].formula, (formula, place), place)
            }
            b'J' => {
                let row = self.cursor.index("constraint", constraints)?;
                let terms = self.pairs("variable", variables)?;
                set_once(&mut self.constraints[row].terms, terms, place)
            }
            b'G' => {
                let index = self.cursor.index("objective", objectives)?;
                let terms = self.pairs("variable", variables)?;
                set_once(&mut self.objectives[index].terms, terms, place)
            }
            b'x' => {
                self.start.resize(variables, 0.0);
                for (column, value) in self.pairs("variable", variables)? {
                    self.start[column] = value;
                }
                Ok(())
            }
            b'd' => self.pairs("constraint", constraints).map(drop),
            b'r' => self
                .intervals(constraints)
                .map(|limits| self.limits = limits),
            b'b' => self.intervals(variables).map(|bounds| self.bounds = bounds),
            b'k' => self.skip_column_lengths(),
            b'S' => self.suffix(),
            b'F' => {
                for _ in 0..3 {
                    self.cursor.integer()?;
                }
                let name = shown(self.cursor.name()?);
                Err(place.fault(format!("the imported function {name} is not supported")))
            }
            b'L' => Err(place.fault("logical constraints are not supported")),
            other => Err(place.fault(format!("{} opens no segment", shown(&[other])))),
        }
    }

    fn formula(&mut self) -> Result<Id, Fault> {
        self.cursor.end_line()?;
        self.formulas.read(&mut self.cursor)
    }

    /// A count, and as many lines with one among `owners` and a number.
    fn pairs(&mut self, owner: &str, owners: usize) -> Result<Vec<(usize, f64)>, Fault> {
        let cursor = &mut self.cursor;
        let count = cursor.count()?;
        cursor.end_line()?;
        let pair = |_| {
            cursor.begin_line();
            let pair = (cursor.index(owner, owners)?, cursor.finite()?);
            cursor.end_line().map(|()| pair)
        };
        (0..count).map(pair).collect()
    }

    fn intervals(&mut self, count: usize) -> Result<Vec<Bounds>, Fault> {
        let cursor = &mut self.cursor;
        cursor.end_line()?;
        let interval = |_| {
            let kind = cursor.letter().ok_or_else(|| cursor.ended_early())?;
            let mut end = || cursor.number().map(as_bound);
            let bounds = match kind {
                b'0' => Bounds::new(end()?, end()?),
                b'1' => Bounds::at_most(end()?),
                b'2' => Bounds::new(end()?, f64::INFINITY),
                b'3' => Bounds::FREE,
                b'4' => Bounds::fixed(end()?),
                b'5' => return Err(cursor.fault("complementarity constraints are not supported")),
                other => {
                    return Err(cursor.fault(format!("{} is no kind of bound", shown(&[other]))));
                }
            };
            cursor.end_line().map(|()| bounds)
        };
        (0..count).map(interval).collect()
    }

    fn skip_column_lengths(&mut self) -> Result<(), Fault> {
        let count = self.cursor.count()?;
        self.cursor.end_line()?;
        for _ in 0..count {
            self.cursor.begin_line();
            self.cursor.count()?;
            self.cursor.end_line()?;
        }
        Ok(())
    }

    /// Only those that give ordered sets are kept. Others are hints for other solvers.
    fn suffix(&mut self) -> Result<(), Fault> {
        let cursor = &mut self.cursor;
        let kind = cursor.count()?;
        let count = cursor.count()?;
        let name = cursor.name()?;
        cursor.end_line()?;
        let Header {
            variables,
            constraints,
            objectives,
            ..
        } = self.header;
        let owners = [
            ("variable", variables),
            ("constraint", constraints),
            ("objective", objectives),
            ("problem", 1),
        ];
        let (owner, owners) = owners[kind & SUFFIX_OWNER];
        for _ in 0..count {
            cursor.begin_line();
            let index = cursor.index(owner, owners)?;
            let value = if kind & SUFFIX_IS_REAL == 0 {
                cursor.integer()?.into()
            } else {
                cursor.number()?
            };
            cursor.end_line()?;
            match (owner, name) {
                ("variable", b"sosno") if value.fract() != 0.0 => {
                    return Err(cursor.fault(format!(
                        "the number of an ordered set is whole, and not {value}"
                    )));
                }
                ("variable", b"sosno") => self.set_numbers.insert(index, value),
                ("variable", b"ref") => self.set_weights.insert(index, value + 0.0),
                _ => None,
            };
        }
        Ok(())
    }

    /// A file that was cut short between two segments would otherwise pass for another model.
    fn check_complete(&self) -> Result<(), Fault> {
        let entries = |bodies: &[Body]| {
            bodies
                .iter()
                .flat_map(|body| &body.terms)
                .map(Vec::len)
                .sum::<usize>()
        };
        let formulas =
            |bodies: &[Body]| bodies.iter().filter(|body| body.formula.is_some()).count();
        let header = &self.header;
        let counts = [
            (
                "formulas of constraints",
                formulas(&self.constraints),
                header.constraints,
            ),
            (
                "formulas of objectives",
                formulas(&self.objectives),
                header.objectives,
            ),
            (
                "limits of constraints",
                self.limits.len(),
                header.constraints,
            ),
            ("bounds of variables", self.bounds.len(), header.variables),
            (
                "entries of the Jacobian",
                entries(&self.constraints),
                header.jacobian_entries,
            ),
            (
                "entries of gradients",
                entries(&self.objectives),
                header.gradient_entries,
            ),
        ];
        match counts
            .into_iter()
            .find(|(_, found, counted)| found < counted)
        {
            Some((what, found, counted)) => Err(self.cursor.fault(format!(
                "the file ends with {found} of its {counted} {what}"
            ))),
            None => Ok(()),
        }
    }

    fn finish(mut self, objective: usize) -> Result<Contents, Fault> {
        let sets = self.ordered_sets();
        let mut model = Stated {
            start: self.start,
            ..Stated::default()
        };
        let linear = &mut model.linear;
        for bounds in self.bounds {
            linear.add_column(bounds, Domain::Real);
        }
        for column in self.header.integer_columns() {
            linear.domains[column] = Domain::Integer;
        }
        for bounds in &mut linear.columns[self.header.binary_columns()] {
            *bounds = bounds.intersect(Bounds::BINARY);
        }

        let expressions = &mut self.formulas.expressions;
        if let Some(Body {
            formula: Some((formula, place)),
            terms,
        }) = self.objectives.get(objective)
        {
            model.linear.sense = Some(self.senses[objective]);
            model
                .add_to_objective(expressions, *formula)
                .map_err(|fault| place.fault(fault))?;
            for &(column, cost) in terms.iter().flatten() {
                model.linear.cost[column] += cost;
            }
        }
        for (row, (body, limits)) in self.constraints.into_iter().zip(self.limits).enumerate() {
            let LinearPart {
                mut terms,
                constant,
            } = match body.formula {
                Some((formula, place)) => model
                    .add_to_row(expressions, formula, row)
                    .map_err(|fault| place.fault(fault))?,
                None => LinearPart::default(),
            };
            terms.extend(body.terms.into_iter().flatten());
            model
                .linear
                .add_row(merged(terms, 0.0), limits.plus(-constant));
        }
        if !(all_finite(&model.linear.cost) && all_finite(&model.linear.matrix.values)) {
            return Err(self
                .cursor
                .fault("the coefficients of one variable add up to infinity"));
        }
        Ok(Contents {
            header: self.header,
            model,
            sets,
        })
    }

    fn ordered_sets(&self) -> BTreeMap<i64, Vec<usize>> {
        let mut sets: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (&column, &number) in self
            .set_numbers
            .iter()
            .filter(|(_, number)| **number != 0.0)
        {
            sets.entry((number as i32).into()).or_default().push(column);
        }
        let weight = |column: &usize| self.set_weights.get(column).copied().unwrap_or(0.0);
        for members in sets.values_mut() {
            members.sort_by(|a, b| weight(a).total_cmp(&weight(b)));
        }
        sets
    }
}
