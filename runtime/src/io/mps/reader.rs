//! Reads MPS text, and hands each line to the part that its section belongs to.

use super::columns::Columns;
use super::fields::Layout;
use super::rows::{Rows, Target};
use super::sets::Sets;
use super::{FirstSet, Parsed};
use crate::eval::Product;
use crate::io::contents::Switch;
use crate::io::numbers::truth;
use crate::io::{Contents, Mistake, bound, coefficient, numbered_lines, quoted};
use crate::problem::{Domain, Literal, Sense};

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
    for (number, line) in numbered_lines(text) {
        reader.line_number = number;
        reader
            .line(line, layout, &mut fields)
            .map_err(|message| Mistake::on(number, message))?;
        if matches!(reader.section, Section::End) {
            return reader.finish();
        }
    }
    Err(Mistake::on(
        reader.line_number.max(1),
        "the file ends before ENDATA",
    ))
}

#[derive(Clone, Copy, Default)]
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
    /// A matrix `Q` for the objective or a row.
    Quadratic(Target, Matrix),
    Indicators,
    Sets,
    End,
}

/// What a section lists of `Q`, and what that stands for.
#[derive(Clone, Copy)]
enum Matrix {
    /// One triangle, for `x'Qx / 2`.
    Triangle,
    /// All of it, for `x'Qx / 2`.
    Halved,
    /// All of it, for `x'Qx`.
    Whole,
}

#[derive(Default)]
struct Reader<'a> {
    section: Section,
    line_number: usize,
    contents: Contents,
    rows: Rows<'a>,
    columns: Columns<'a>,
    sets: Sets<'a>,
    /// That of new columns, as the last marker says.
    domain: Domain,
    set: FirstSet<'a>,
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str, layout: Layout, fields: &mut Vec<&'a str>) -> Parsed {
        if let Some(comment) = line.strip_prefix('*') {
            // PuLP states the sense in a comment alone.
            if comment.trim().eq_ignore_ascii_case("SENSE:Maximize") {
                self.contents.sense = Sense::Maximize;
            }
            return Ok(());
        }
        if line.trim_ascii().is_empty() || self.header(line)? {
            return Ok(());
        }
        match self.section {
            Section::ObjectiveSense => return self.set_sense(line.trim()),
            Section::ObjectiveName => self.rows.name_objective(Some(line.trim())),
            Section::Name | Section::End => {
                return Err(format!(
                    "expected a section such as ROWS, found {}",
                    quoted(line.trim())
                ));
            }
            _ => layout.split(line, fields)?,
        }
        match self.section {
            Section::Rows => self.rows.declare(fields, self.line_number),
            Section::Columns => self.column(fields),
            Section::Rhs | Section::Ranges => self.right_hand_side(fields),
            Section::Bounds => self.columns.bound(fields, self.line_number),
            Section::Indicators => self.indicator(fields),
            Section::Quadratic(target, matrix) => self.product(fields, target, matrix),
            Section::Sets => {
                let indent = line.len() - line.trim_ascii_start().len();
                self.sets
                    .line(fields, indent, &self.columns, self.line_number)
            }
            _ => Ok(()),
        }
    }

    /// Starts a section, if the line is the header of one.
    fn header(&mut self, line: &'a str) -> Parsed<bool> {
        let mut words = line.split_ascii_whitespace();
        let word = words.next().unwrap_or("");
        let argument = words.next();
        let indented = line.starts_with([' ', '\t']);
        let is_member = matches!(self.section, Section::Sets) && self.columns.has(word);
        if indented
            && (argument.is_some() || is_member || matches!(self.section, Section::ObjectiveName))
        {
            return Ok(false);
        }
        let refuse = |what: &str| {
            Err(format!(
                "the section {word} holds {what}, which are not read"
            ))
        };
        let objective = Target::Objective(0);
        self.section = match (word.to_ascii_uppercase().as_str(), argument, self.section) {
            ("NAME", _, Section::Name | Section::ObjectiveSense | Section::ObjectiveName) => {
                Section::Name
            }
            ("OBJSENSE" | "OBJSENS", ..) => {
                if let Some(sense) = argument {
                    self.set_sense(sense)?;
                }
                Section::ObjectiveSense
            }
            ("OBJNAME", ..) => {
                self.rows.name_objective(argument);
                Section::ObjectiveName
            }
            // Gurobi may say how lazy the constraints are.
            ("ROWS" | "LAZYCONS" | "USERCUTS" | "DELAYEDROWS" | "MODELCUTS", None, _)
            | ("LAZYCONS", _, Section::Rows) => Section::Rows,
            ("COLUMNS", None, _) => Section::Columns,
            ("RHS", None, _) => Section::Rhs,
            ("RANGES", None, _) => Section::Ranges,
            ("BOUNDS", None, _) => {
                self.columns.begin_bounds();
                Section::Bounds
            }
            ("ENDATA", ..) => Section::End,
            ("QUADOBJ" | "QSECTION", None, _) => Section::Quadratic(objective, Matrix::Triangle),
            ("QMATRIX", None, _) => Section::Quadratic(objective, Matrix::Halved),
            ("QSECTION", Some(row), _) => {
                Section::Quadratic(self.rows.find(row)?, Matrix::Triangle)
            }
            ("QCMATRIX", Some(row), _) => Section::Quadratic(self.rows.find(row)?, Matrix::Whole),
            ("SOS" | "SETS", None, _) => Section::Sets,
            ("INDICATORS", None, _) => Section::Indicators,
            ("CSECTION", ..) => return refuse("conic constraints"),
            ("GENCONS", None, _) => return refuse("general constraints"),
            ("PWLOBJ" | "PWLNAM" | "PWLCON", None, _) => return refuse("piecewise-linear terms"),
            (_, None, section)
                if !indented && !matches!(section, Section::ObjectiveSense | Section::Sets) =>
            {
                return Err(format!("{} is not a known section", quoted(word)));
            }
            _ => return Ok(false),
        };
        self.set = FirstSet::default();
        Ok(true)
    }

    fn set_sense(&mut self, word: &str) -> Parsed {
        self.contents.sense = match word.to_ascii_uppercase().as_str() {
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

    fn column(&mut self, fields: &[&'a str]) -> Parsed {
        let bare = |field: &'a str| field.trim_matches(['\'', '"']);
        if let [before @ .., marker, kind] = fields
            && bare(marker).eq_ignore_ascii_case("MARKER")
            && self.rows.find(marker).is_err()
        {
            match bare(kind).to_ascii_uppercase().as_str() {
                "INTORG" => self.domain = Domain::Integer,
                "INTEND" => self.domain = Domain::Real,
                "SOSORG" => self
                    .sets
                    .begin_marked(before, self.columns.len(), self.line_number)?,
                "SOSEND" => self.sets.end_marked(self.columns.len())?,
                _ => {
                    return Err(format!(
                        "the marker {} is not INTORG, INTEND, SOSORG or SOSEND",
                        quoted(kind)
                    ));
                }
            }
            return Ok(());
        }
        let (3 | 5, Some((&name, pairs))) = (fields.len(), fields.split_first()) else {
            return Err(
                "a column line needs a name and one or two pairs of a row and a value".to_owned(),
            );
        };
        let column = self.columns.mention(name, self.domain)?;
        for &[row, value] in pairs.as_chunks().0 {
            self.rows.add_entry(row, column, value)?;
        }
        Ok(())
    }

    fn product(&mut self, fields: &[&'a str], target: Target, matrix: Matrix) -> Parsed {
        let (3 | 5, Some((&name, pairs))) = (fields.len(), fields.split_first()) else {
            return Err("a quadratic term needs two columns and a value".to_owned());
        };
        let products = match target {
            Target::Objective(_) => &mut self.contents.objective_products,
            Target::Row(row) => self.contents.row_products.entry(row).or_default(),
        };
        products.line = self.line_number;
        for &[other, value] in pairs.as_chunks().0 {
            let product = Product::new(
                self.columns.find(name)?,
                self.columns.find(other)?,
                coefficient(value)?,
            );
            let share = match matrix {
                // A triangle gives each mixed term for both its places.
                Matrix::Triangle if !product.is_square() => 1.0,
                Matrix::Triangle | Matrix::Halved => 0.5,
                Matrix::Whole => 1.0,
            };
            products.terms.push(product.times(share));
        }
        Ok(())
    }

    fn indicator(&mut self, fields: &[&'a str]) -> Parsed {
        let &["IF" | "if" | "If", name, column, value] = fields else {
            return Err("an indicator needs IF, a row, a column, and 0 or 1".to_owned());
        };
        let literal = Literal::new(self.columns.find(column)?, truth(value)?);
        let row = self.rows.give_switch(name)?;
        self.contents.switches.push(Switch {
            row,
            literal,
            line: self.line_number,
        });
        Ok(())
    }

    fn right_hand_side(&mut self, fields: &[&'a str]) -> Parsed {
        if !(2..=5).contains(&fields.len()) {
            return Err("expected one or two pairs of a row and a value".to_owned());
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        let is_in_use = self.set.admits(set.first().copied());
        for &[row, value] in pairs.as_chunks().0 {
            let target = self.rows.find(row)?;
            bound(value)?;
            match self.section {
                Section::Rhs if is_in_use => self.rows.set_right_side(target, value)?,
                Section::Ranges if is_in_use => self.rows.set_range(target, value)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Contents, Mistake> {
        let at_end = |message| Mistake::on(self.line_number, message);
        self.columns.finish(&mut self.contents)?;
        self.rows.finish(&mut self.contents).map_err(at_end)?;
        self.contents.sets = self.sets.finish().map_err(at_end)?;
        Ok(self.contents)
    }
}
