//! Reads MPS text.

use std::collections::HashMap;

use super::fields::Layout;
use crate::io::numbers::{not_binary, truth};
use crate::io::{Contents, Mistake, bound, coefficient, quoted};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Literal, Sense};

type Parsed<T = ()> = Result<T, String>;

/// Tries the free layout and then the fixed one. If both fail, the one that got further is
/// reported.
pub(in crate::io) fn read(text: &str) -> Result<Contents, Mistake> {
    let free = match read_as(text, Layout::Free) {
        Ok(contents) => return Ok(contents),
        Err(mistake) => mistake,
    };
    read_as(text, Layout::Fixed).map_err(|fixed| if fixed.line > free.line { fixed } else { free })
}

fn read_as(text: &str, layout: Layout) -> Result<Contents, Mistake> {
    let mut reader = Reader::default();
    let mut fields = Vec::new();

    let lines: Box<dyn Iterator<Item = &str>> = if text.contains('\n') {
        Box::new(text.lines())
    } else {
        Box::new(text.split('\r'))
    };
    for line in lines {
        reader.line_number += 1;
        if let Err(message) = reader.line(line, layout, &mut fields) {
            return Err(Mistake {
                line: reader.line_number,
                message,
            });
        }
        if reader.section == Section::End {
            return reader.finish();
        }
    }
    Err(Mistake {
        line: reader.line_number.max(1),
        message: "the file ends before ENDATA".to_owned(),
    })
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Name,
    ObjectiveSense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    /// One triangle of the Hessian.
    HessianTriangle,
    /// The whole Hessian, with each mixed term twice.
    Hessian,
    Indicators,
    End,
}

#[derive(Clone, Copy)]
enum RowKind {
    Free,
    AtMost,
    AtLeast,
    Equal,
}

struct Row {
    kind: RowKind,
    rhs: f64,
    range: Option<f64>,
    /// With the line that gives it.
    switch: Option<(Literal, usize)>,
}

impl Row {
    fn bounds(&self) -> Bounds {
        let rhs = self.rhs;
        let width = self.range.map_or(f64::INFINITY, f64::abs);
        // An infinite right-hand side must not meet an infinite width.
        let other_end = |sign: f64| {
            if width.is_finite() {
                rhs + sign * width
            } else {
                sign * f64::INFINITY
            }
        };
        match (self.kind, self.range) {
            (RowKind::Free, _) => Bounds::FREE,
            (RowKind::Equal, None) => Bounds::fixed(rhs),
            (RowKind::AtMost, _) | (RowKind::Equal, Some(..0.0)) => {
                Bounds::new(other_end(-1.0), rhs)
            }
            (RowKind::AtLeast | RowKind::Equal, _) => Bounds::new(rhs, other_end(1.0)),
        }
    }
}

#[derive(Clone, Copy)]
enum Target {
    Objective,
    Row(usize),
}

/// Which of a column's bounds the file has set.
#[derive(Clone, Copy, Default)]
struct Given {
    lower: bool,
    any: bool,
}

#[derive(Default)]
struct Reader<'a> {
    section: Section,
    line_number: usize,
    problem: LinearProblem,
    names: ListedNames,
    rows: Vec<Row>,
    targets: HashMap<&'a str, Target>,
    columns: HashMap<&'a str, usize>,
    given: Vec<Given>,
    /// `(row, column, value)`.
    entries: Vec<(u32, u32, f64)>,
    products: Vec<(usize, usize, f64)>,
    sense: Sense,
    objective_name: Option<&'a str>,
    has_objective: bool,
    domain: Domain,
    /// The first set that the current section names. Others are alternatives, and are passed over.
    set: Option<&'a str>,
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str, layout: Layout, fields: &mut Vec<&'a str>) -> Parsed {
        if let Some(comment) = line.strip_prefix('*') {
            // PuLP states the sense in a comment alone.
            if comment.trim().eq_ignore_ascii_case("SENSE:Maximize") {
                self.sense = Sense::Maximize;
            }
            return Ok(());
        }
        if line.trim_ascii().is_empty() || self.header(line)? {
            return Ok(());
        }
        match self.section {
            Section::ObjectiveSense => return self.set_sense(line.trim()),
            Section::ObjectiveName => self.objective_name = Some(line.trim()),
            Section::Name | Section::End => {
                return Err(format!(
                    "expected a section such as ROWS, found {}",
                    quoted(line.trim())
                ));
            }
            _ => layout.split(line, fields)?,
        }
        match self.section {
            Section::Rows => self.row(fields),
            Section::Columns => self.column(fields),
            Section::Rhs | Section::Ranges => self.right_hand_side(fields),
            Section::Bounds => self.bound(fields),
            Section::Indicators => self.indicator(fields),
            Section::HessianTriangle | Section::Hessian => self.product(fields),
            _ => Ok(()),
        }
    }

    /// Starts a section, if the line is the header of one.
    fn header(&mut self, line: &'a str) -> Parsed<bool> {
        let mut words = line.split_ascii_whitespace();
        let word = words.next().unwrap_or("");
        let argument = words.next();
        let indented = line.starts_with([' ', '\t']);
        if indented && (argument.is_some() || self.section == Section::ObjectiveName) {
            return Ok(false);
        }
        let refuse = |what: &str| {
            Err(format!(
                "the section {word} holds {what}, which cannot be solved"
            ))
        };
        self.section = match (word.to_ascii_uppercase().as_str(), argument) {
            ("NAME", _) if self.section == Section::Name => Section::Name,
            ("OBJSENSE" | "OBJSENS", _) => {
                if let Some(sense) = argument {
                    self.set_sense(sense)?;
                }
                Section::ObjectiveSense
            }
            ("OBJNAME", _) => {
                self.objective_name = argument;
                Section::ObjectiveName
            }
            ("ROWS" | "LAZYCONS", None) => Section::Rows,
            ("COLUMNS", None) => Section::Columns,
            ("RHS", None) => Section::Rhs,
            ("RANGES", None) => Section::Ranges,
            ("BOUNDS", None) => Section::Bounds,
            ("ENDATA", _) => {
                if let Some(name) = self.objective_name
                    && !self.has_objective
                {
                    let name = quoted(name);
                    return Err(format!("OBJNAME gives {name}, which is not an N row"));
                }
                Section::End
            }
            ("QUADOBJ", None) => Section::HessianTriangle,
            ("QMATRIX", None) => Section::Hessian,
            ("QSECTION", row)
                if row.is_none_or(|row| matches!(self.target(row), Ok(Target::Objective))) =>
            {
                Section::HessianTriangle
            }
            ("QSECTION" | "QCMATRIX", _) => return refuse("quadratic constraints"),
            ("CSECTION", _) => return refuse("conic constraints"),
            ("SOS" | "SETS", _) => return refuse("special ordered sets"),
            ("INDICATORS", None) => Section::Indicators,
            (_, None) if !indented && self.section != Section::ObjectiveSense => {
                return Err(format!("{} is not a known section", quoted(word)));
            }
            _ => return Ok(false),
        };
        self.set = None;
        Ok(true)
    }

    fn set_sense(&mut self, word: &str) -> Parsed {
        self.sense = match word.to_ascii_uppercase().as_str() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
            _ => {
                return Err(format!(
                    "the sense must be MIN or MAX, not {}",
                    quoted(word)
                ));
            }
        };
        Ok(())
    }

    fn row(&mut self, fields: &[&'a str]) -> Parsed {
        let &[kind, name] = fields else {
            return Err("a row needs a type and a name".to_owned());
        };
        let kind = match kind {
            "N" | "n" => RowKind::Free,
            "L" | "l" => RowKind::AtMost,
            "G" | "g" => RowKind::AtLeast,
            "E" | "e" => RowKind::Equal,
            _ => {
                return Err(format!(
                    "the row type must be N, L, G or E, not {}",
                    quoted(kind)
                ));
            }
        };
        // The objective is the row that OBJNAME gives, or else the first free one.
        let may_be_objective = !self.has_objective
            && self
                .objective_name
                .is_none_or(|objective| objective == name);
        let target = if matches!(kind, RowKind::Free) && may_be_objective {
            self.has_objective = true;
            Target::Objective
        } else {
            self.rows.push(Row {
                kind,
                rhs: 0.0,
                range: None,
                switch: None,
            });
            self.names.rows.push(name.to_owned());
            Target::Row(self.rows.len() - 1)
        };
        match self.targets.insert(name, target) {
            None => Ok(()),
            Some(_) => Err(format!("the row {} is declared twice", quoted(name))),
        }
    }

    fn target(&self, name: &str) -> Parsed<Target> {
        self.targets
            .get(name)
            .copied()
            .ok_or_else(|| format!("the row {} is not in ROWS", quoted(name)))
    }

    fn column(&mut self, fields: &[&'a str]) -> Parsed {
        let is =
            |field: &str, word: &str| field.trim_matches(['\'', '"']).eq_ignore_ascii_case(word);
        if let [.., marker, kind] = *fields
            && is(marker, "MARKER")
            && !self.targets.contains_key(marker)
        {
            self.domain = match kind {
                _ if is(kind, "INTORG") => Domain::Integer,
                _ if is(kind, "INTEND") => Domain::Real,
                _ => {
                    return Err(format!(
                        "the marker {} is not INTORG or INTEND",
                        quoted(kind)
                    ));
                }
            };
            return Ok(());
        }
        let (3 | 5, Some((&name, pairs))) = (fields.len(), fields.split_first()) else {
            return Err(
                "a column line needs a name and one or two pairs of a row and a value".to_owned(),
            );
        };
        let column = *self.columns.entry(name).or_insert_with(|| {
            self.names.columns.push(name.to_owned());
            self.given.push(Given::default());
            self.problem.add_column(Bounds::NONNEGATIVE, self.domain)
        });
        for &[row, value] in pairs.as_chunks().0 {
            match (self.target(row)?, coefficient(value)?) {
                (Target::Objective, value) => self.problem.cost[column] += value,
                (Target::Row(row), value) => self.entries.push((row as u32, column as u32, value)),
            }
        }
        Ok(())
    }

    fn find_column(&self, name: &str) -> Parsed<usize> {
        self.columns
            .get(name)
            .copied()
            .ok_or_else(|| format!("the column {} is not in COLUMNS", quoted(name)))
    }

    fn product(&mut self, fields: &[&'a str]) -> Parsed {
        let (3 | 5, Some((&name, pairs))) = (fields.len(), fields.split_first()) else {
            return Err("a quadratic term needs two columns and a value".to_owned());
        };
        for &[other, value] in pairs.as_chunks().0 {
            let i = self.find_column(name)?;
            let j = self.find_column(other)?;
            // The objective has x'Qx / 2, and a triangle gives each mixed term for both its places.
            let share = if i == j || self.section == Section::Hessian {
                0.5
            } else {
                1.0
            };
            self.products.push((i, j, share * coefficient(value)?));
        }
        Ok(())
    }

    fn indicator(&mut self, fields: &[&'a str]) -> Parsed {
        let &["IF" | "if", name, column, value] = fields else {
            return Err("an indicator needs IF, a row, a column, and 0 or 1".to_owned());
        };
        let switch = Literal::new(self.find_column(column)?, truth(value)?);
        let Target::Row(row) = self.target(name)? else {
            return Err("the objective cannot have an indicator".to_owned());
        };
        match self.rows[row].switch.replace((switch, self.line_number)) {
            None => Ok(()),
            Some(_) => Err(format!("the row {} has two indicators", quoted(name))),
        }
    }

    fn is_first_set(&mut self, set: Option<&'a str>) -> bool {
        set.is_none_or(|set| *self.set.get_or_insert(set) == set)
    }

    fn right_hand_side(&mut self, fields: &[&'a str]) -> Parsed {
        if !(2..=5).contains(&fields.len()) {
            return Err("expected one or two pairs of a row and a value".to_owned());
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        let in_use = self.is_first_set(set.first().copied());
        for &[row, value] in pairs.as_chunks().0 {
            match (self.target(row)?, self.section, bound(value)?) {
                _ if !in_use => {}
                (Target::Objective, Section::Rhs, _) => self.problem.offset = -coefficient(value)?,
                (Target::Objective, ..) => {
                    return Err("the objective cannot have a range".to_owned());
                }
                (Target::Row(row), Section::Rhs, value) => self.rows[row].rhs = value,
                (Target::Row(row), _, value) => self.rows[row].range = Some(value),
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&'a str]) -> Parsed {
        let kind = fields
            .first()
            .map(|kind| kind.to_ascii_uppercase())
            .unwrap_or_default();
        let needs_value = !matches!(kind.as_str(), "FR" | "MI" | "PL" | "BV");
        let (set, name, value) = match *fields {
            [_, name] if !needs_value => (None, name, "0"),
            [_, set, name]
                if !needs_value && (self.columns.contains_key(name) || bound(name).is_err()) =>
            {
                (Some(set), name, "0")
            }
            [_, name, value] => (None, name, value),
            [_, set, name, value] => (Some(set), name, value),
            _ => return Err("a bound needs a type, a column and a value".to_owned()),
        };
        let value = bound(value)?;
        let column = self.find_column(name)?;
        let (lower, upper) = match kind.as_str() {
            "LO" | "LI" => (Some(value), None),
            // By convention, a negative upper bound alone also lifts the default lower bound of
            // zero.
            "UP" | "UI" if value < 0.0 && !self.given[column].lower => {
                (Some(f64::NEG_INFINITY), Some(value))
            }
            "UP" | "UI" => (None, Some(value)),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            "SC" | "SI" => {
                return Err(format!(
                    "{} is semi-continuous, which cannot be solved",
                    quoted(name)
                ));
            }
            _ => return Err(format!("{} is not a type of bound", quoted(&kind))),
        };
        if self.is_first_set(set) {
            let bounds = &mut self.problem.columns[column];
            *bounds = Bounds::new(lower.unwrap_or(bounds.lower), upper.unwrap_or(bounds.upper));
            self.given[column].lower |= lower.is_some();
            self.given[column].any = true;
            if matches!(kind.as_str(), "LI" | "UI" | "BV") {
                self.problem.domains[column] = Domain::Integer;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Contents, Mistake> {
        let mut problem = self.problem;
        problem.sense = (self.has_objective || !self.products.is_empty()).then_some(self.sense);
        problem.rows = self.rows.iter().map(Row::bounds).collect();
        // By convention, an integer without any bound is a binary.
        for (j, given) in self.given.iter().enumerate() {
            if problem.domains[j] == Domain::Integer && !given.any {
                problem.columns[j].upper = 1.0;
            }
        }
        self.entries.sort_by_key(|&(row, _, _)| row);
        let entries = self
            .entries
            .iter()
            .map(|&(i, j, value)| (i as usize, j as usize, value));
        problem.matrix = SparseMatrix::from_sorted(self.rows.len(), problem.columns.len(), entries);
        for (i, row) in self.rows.iter().enumerate() {
            let Some((switch, line)) = row.switch else {
                continue;
            };
            if !problem.is_binary(switch.column) {
                return Err(Mistake {
                    line,
                    message: not_binary(&self.names.columns[switch.column]),
                });
            }
            problem.make_conditional(i, switch);
        }
        Ok(Contents {
            problem,
            names: self.names,
            products: self.products,
        })
    }
}
