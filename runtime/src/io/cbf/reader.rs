//! Reads the sections of a file, and then makes a model of them.

use std::ops::Range;

use optiform_formula::Id;

use super::cones::{Named, Weights, semidefinite, undualize};
use super::statements;
use crate::eval::Expressions;
use crate::io::{Mistake, coefficient, quoted};
use crate::linalg::{SparseMatrix, all_finite};
use crate::model::LinearProgram;
use crate::problem::{Bounds, Domain, ListedNames, Sense};
use crate::stated::Stated;

const LATEST_VERSION: usize = 4;

/// A file may declare this many variables or rows beyond one for each of its bytes. So a short file
/// cannot use up all memory.
const SPARE_COUNT: usize = 100_000;

/// A run of variables or rows that lie in one cone.
struct Run {
    cone: Named,
    members: Range<usize>,
    line: usize,
}

fn count_of(runs: &[Run]) -> usize {
    runs.last().map_or(0, |run| run.members.end)
}

#[derive(Default)]
struct Sections {
    sense: Option<Sense>,
    weights: Weights,
    variables: Vec<Run>,
    rows: Vec<Run>,
    integers: Vec<usize>,
    costs: Vec<(usize, f64)>,
    offset: f64,
    entries: Vec<(usize, usize, f64)>,
    constants: Vec<(usize, f64)>,
}

struct Reader<'a, Lines> {
    lines: Lines,
    /// The number of the last line that was read, and the keyword of its section.
    line: usize,
    keyword: &'a str,
    most_members: usize,
}

pub(in crate::io) fn read(text: &str) -> Result<LinearProgram, Mistake> {
    let mut reader = Reader {
        lines: statements(text),
        line: 1,
        keyword: "",
        most_members: SPARE_COUNT + text.len(),
    };
    let sections = reader
        .sections()
        .map_err(|message| Mistake::on(reader.line, message))?;
    sections.into_program(reader.line)
}

fn whole(field: &str) -> Result<usize, String> {
    field
        .parse()
        .map_err(|_| format!("{} is not a count or an index", quoted(field)))
}

fn index(field: &str, count: usize, what: &str) -> Result<usize, String> {
    let index = whole(field)?;
    if index < count {
        Ok(index)
    } else {
        Err(format!(
            "there is no {what} {index}; {count} have been declared, from 0"
        ))
    }
}

impl<'a, Lines: Iterator<Item = (usize, &'a str)>> Reader<'a, Lines> {
    fn sections(&mut self) -> Result<Sections, String> {
        let mut sections = Sections::default();
        let mut seen: Vec<String> = Vec::new();
        while let Some(next) = self.lines.next() {
            (self.line, self.keyword) = next;
            let keyword = self.keyword.to_ascii_uppercase();
            if seen.contains(&keyword) {
                return Err(format!("the section {keyword} is there twice"));
            }
            if seen.is_empty() && keyword != "VER" {
                return Err("a CBF file starts with VER".to_owned());
            }
            self.section(&keyword, &mut sections)?;
            seen.push(keyword);
        }
        if sections.sense.is_none() {
            return Err("the file has no OBJSENSE".to_owned());
        }
        Ok(sections)
    }

    fn section(&mut self, keyword: &str, into: &mut Sections) -> Result<(), String> {
        let variables = count_of(&into.variables);
        let rows = count_of(&into.rows);
        let variable = |field| index(field, variables, "variable");
        let row = |field| index(field, rows, "row");
        match keyword {
            "VER" => match self.count()? {
                1..=LATEST_VERSION => {}
                version => {
                    return Err(format!(
                        "version {version} is not supported; the latest that is, is {LATEST_VERSION}"
                    ));
                }
            },
            "OBJSENSE" => into.sense = Some(self.sense()?),
            "POWCONES" => into.weights.primal = self.weights()?,
            "POW*CONES" => into.weights.dual = self.weights()?,
            "VAR" => into.variables = self.runs(&into.weights)?,
            "CON" => into.rows = self.runs(&into.weights)?,
            "INT" => into.integers = self.list(|[j]| variable(j))?,
            "OBJACOORD" => {
                into.costs = self.list(|[j, value]| Ok((variable(j)?, coefficient(value)?)))?
            }
            "OBJBCOORD" => into.offset = coefficient(self.fields::<1>()?[0])?,
            "ACOORD" => {
                into.entries =
                    self.list(|[i, j, value]| Ok((row(i)?, variable(j)?, coefficient(value)?)))?
            }
            "BCOORD" => {
                into.constants = self.list(|[i, value]| Ok((row(i)?, coefficient(value)?)))?
            }
            "PSDVAR" | "PSDCON" | "OBJFCOORD" | "FCOORD" | "HCOORD" | "DCOORD" => {
                return Err(semidefinite(keyword));
            }
            "CHANGE" => {
                return Err(
                    "CHANGE starts a second problem, and a file may hold only one".to_owned(),
                );
            }
            _ => {
                return Err(format!(
                    "{} is no keyword; is the count of the section before it right?",
                    quoted(self.keyword)
                ));
            }
        }
        Ok(())
    }

    fn fields<const N: usize>(&mut self) -> Result<[&'a str; N], String> {
        let keyword = self.keyword;
        let (number, line) = self
            .lines
            .next()
            .ok_or_else(|| format!("the file ends inside {keyword}"))?;
        self.line = number;
        let mut words = line.split_whitespace();
        let fields = std::array::from_fn(|_| words.next().unwrap_or_default());
        if fields.contains(&"") || words.next().is_some() {
            return Err(format!(
                "{keyword} needs a line of {N} here, and not {}",
                quoted(line)
            ));
        }
        Ok(fields)
    }

    fn count(&mut self) -> Result<usize, String> {
        whole(self.fields::<1>()?[0])
    }

    /// A count, and as many lines.
    fn list<const N: usize, T>(
        &mut self,
        item: impl Fn([&'a str; N]) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = Vec::new();
        for _ in 0..self.count()? {
            items.push(item(self.fields()?)?);
        }
        Ok(items)
    }

    fn sense(&mut self) -> Result<Sense, String> {
        let [word] = self.fields()?;
        match &*word.to_ascii_uppercase() {
            "MIN" => Ok(Sense::Minimize),
            "MAX" => Ok(Sense::Maximize),
            _ => Err(format!("the sense is MIN or MAX, and not {}", quoted(word))),
        }
    }

    fn weights(&mut self) -> Result<Vec<Vec<f64>>, String> {
        let [cones, total] = self.fields()?;
        let total = whole(total)?;
        let mut lists = Vec::new();
        for _ in 0..whole(cones)? {
            lists.push(self.list(|[weight]| coefficient(weight))?);
        }
        match lists.iter().map(Vec::len).sum::<usize>() {
            found if found == total => Ok(lists),
            found => Err(format!(
                "{} announces {total} weights, and has {found}",
                self.keyword
            )),
        }
    }

    fn runs(&mut self, weights: &Weights) -> Result<Vec<Run>, String> {
        let [total, count] = self.fields()?;
        let total = whole(total)?;
        if total > self.most_members {
            return Err(format!("{total} is too many for a file of this length"));
        }
        let mut runs = Vec::new();
        for _ in 0..whole(count)? {
            let [name, size] = self.fields()?;
            let start = count_of(&runs);
            let members = start..start.saturating_add(whole(size)?);
            runs.push(Run {
                cone: Named::of(name, weights)?,
                members,
                line: self.line,
            });
        }
        match count_of(&runs) {
            found if found == total => Ok(runs),
            found => Err(format!(
                "{} announces {total} members, and its cones have {found}",
                self.keyword
            )),
        }
    }
}

/// A model under way.
#[derive(Default)]
struct Draft {
    model: Stated,
    names: ListedNames,
    nodes: Expressions,
}

impl Draft {
    /// `member` gives a formula by its index, and `name` starts the name of the constraint.
    fn add_cone(
        &mut self,
        run: &Run,
        name: &str,
        member: impl Fn(usize, &mut Expressions) -> Id,
    ) -> Result<(), Mistake> {
        let (Named::Primal(cone) | Named::DualOf(cone)) = &run.cone else {
            return Ok(());
        };
        let mut members: Vec<Id> = run
            .members
            .clone()
            .map(|k| member(k, &mut self.nodes))
            .collect();
        if matches!(run.cone, Named::DualOf(_)) {
            undualize(cone, &mut members, &mut self.nodes);
        }
        self.names.rows.push(format!("{name}{}", run.members.start));
        self.model
            .add_cone(cone, &members, &mut self.nodes)
            .map_err(|fault| Mistake::on(run.line, fault))
    }

    fn add_variables(&mut self, run: &Run) {
        let (bounds, positive) = match &run.cone {
            Named::Linear(bounds) => (*bounds, 0),
            Named::Primal(cone) => (Bounds::FREE, cone.positive_members()),
            Named::DualOf(_) => (Bounds::FREE, 0),
        };
        for (place, j) in run.members.clone().enumerate() {
            self.model.linear.add_column(bounds, Domain::Real);
            self.model.start.push(f64::from(place < positive));
            self.names.columns.push(format!("v{j}"));
        }
    }
}

impl Sections {
    fn into_program(self, last_line: usize) -> Result<LinearProgram, Mistake> {
        let mut draft = Draft::default();
        for run in &self.variables {
            draft.add_variables(run);
        }
        let linear = &mut draft.model.linear;
        linear.sense = self.sense;
        linear.offset = self.offset;
        for j in self.integers {
            linear.domains[j] = Domain::Integer;
        }
        for (j, cost) in self.costs {
            linear.cost[j] += cost;
        }
        let mut constants = vec![0.0; count_of(&self.rows)];
        for (i, constant) in self.constants {
            constants[i] += constant;
        }
        let matrix = SparseMatrix::from_entries(constants.len(), linear.cost.len(), self.entries)
            .without_zeros();
        if !(all_finite(&linear.cost) && all_finite(&constants) && all_finite(&matrix.values)) {
            return Err(Mistake::on(
                last_line,
                "repeated entries add up to more than a number can hold",
            ));
        }

        for run in &self.rows {
            if let Named::Linear(limits) = run.cone {
                for i in run.members.clone() {
                    draft
                        .model
                        .linear
                        .add_row(matrix.row(i), limits.plus(0.0 - constants[i]));
                    draft.names.rows.push(format!("c{i}"));
                }
            }
            draft.add_cone(run, "c", |i, nodes| {
                nodes.affine(matrix.row(i), constants[i])
            })?;
        }
        for run in &self.variables {
            draft.add_cone(run, "cone_v", |j, nodes| nodes.variable(j))?;
        }
        Ok(LinearProgram::of_stated(draft.model, draft.names))
    }
}
