//! A trace as a table, with a line per iterate or per node of a tree.

use std::fmt::{self, Display, Formatter};

use super::table::Table;
use crate::linalg::{max_abs, sort_by_number};
use crate::monitor::{Progress, Quantity, Subject, Trace, TreeNode};
use crate::problem::rounded_to;

const DEFAULT_DIGITS: usize = 6;

/// A float has no more digits than this.
const MOST_DIGITS: usize = 17;

/// Longer vectors are cut short, unless the trace is printed with `{:#}`.
const SHOWN_ENTRIES: usize = 12;

/// A number is shown as zero if it is below this, and below this share of the largest in its
/// column. A student who works in fractions has zero there.
const ROUNDING_ERROR: f64 = 1e-13;

/// Deeper nodes are indented no further. Their parent's number still places them.
const DEEPEST_INDENT: usize = 40;

/// The groups of columns, from left to right.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Label,
    Choice,
    Direction,
    Length,
    Point,
    Value,
    Own,
}

struct Entry {
    section: Section,
    heading: String,
    quantity: Quantity,
}

#[derive(Default)]
struct Line(Vec<Entry>);

impl Line {
    fn push(&mut self, section: Section, heading: &str, quantity: impl Into<Quantity>) {
        let quantity = quantity.into();
        if !matches!(quantity, Quantity::Absent) {
            self.0.push(Entry {
                section,
                heading: heading.to_owned(),
                quantity,
            });
        }
    }

    fn get(&self, heading: &Heading) -> Option<&Quantity> {
        let entry = self.0.iter().find(|entry| heading.is_of(entry))?;
        Some(&entry.quantity)
    }
}

struct Heading<'a> {
    section: Section,
    text: &'a str,
    /// The size of the largest number in the column.
    largest: f64,
}

impl Heading<'_> {
    fn is_of(&self, entry: &Entry) -> bool {
        self.section == entry.section && self.text == entry.heading
    }
}

#[derive(Clone, Copy)]
struct Layout {
    digits: usize,
    is_complete: bool,
}

impl Layout {
    /// The items in brackets, or a lone one as it is.
    fn tuple(self, items: impl ExactSizeIterator<Item = String>) -> String {
        let count = items.len();
        let shown = if self.is_complete {
            count
        } else {
            SHOWN_ENTRIES
        };
        let list = items.take(shown).collect::<Vec<_>>().join(", ");
        match count {
            1 => list,
            _ if count > shown => format!("({list}, ...)"),
            _ => format!("({list})"),
        }
    }

    fn text(self, quantity: &Quantity, largest_in_column: f64) -> String {
        let number = |value: &f64| {
            let is_error = value.abs() < ROUNDING_ERROR * largest_in_column.min(1.0);
            if is_error && !self.is_complete {
                "0".to_owned()
            } else {
                rounded_to(*value, self.digits)
            }
        };
        match quantity {
            Quantity::Absent => String::new(),
            Quantity::Number(value) => number(value),
            Quantity::Vector(entries) | Quantity::Slopes(entries) => {
                self.tuple(entries.iter().map(number))
            }
            Quantity::Matrix(matrix) if matrix.len() == 1 => number(&matrix[0]),
            Quantity::Matrix(matrix) => {
                let rows: Vec<String> = matrix
                    .row_iter()
                    .map(|row| row.iter().map(number).collect::<Vec<_>>().join(" "))
                    .collect();
                format!("[{}]", rows.join("; "))
            }
            Quantity::Text(text) => text.clone(),
        }
    }
}

fn size(quantity: &Quantity) -> f64 {
    match quantity {
        Quantity::Absent | Quantity::Text(_) => 0.0,
        Quantity::Number(value) => value.abs(),
        Quantity::Vector(entries) | Quantity::Slopes(entries) => max_abs(entries),
        Quantity::Matrix(matrix) => max_abs(matrix.as_slice()),
    }
}

/// The columns that any line has, in their order.
fn headings(lines: &[Line]) -> Vec<Heading<'_>> {
    let mut headings: Vec<Heading> = Vec::new();
    for entry in lines.iter().flat_map(|line| &line.0) {
        let largest = size(&entry.quantity);
        match headings.iter_mut().find(|heading| heading.is_of(entry)) {
            Some(heading) => heading.largest = heading.largest.max(largest),
            None => headings.push(Heading {
                section: entry.section,
                text: &entry.heading,
                largest,
            }),
        }
    }
    sort_by_number(&mut headings, |heading| f64::from(heading.section as u8));
    headings
}

/// Each node's number and depth, with every node's subtree right after it. Parents are visited
/// before their children.
fn in_preorder(nodes: &[&TreeNode]) -> Vec<(usize, usize)> {
    let mut children = vec![Vec::new(); nodes.len()];
    let mut waiting = Vec::new();
    for (number, node) in nodes.iter().enumerate().rev() {
        match node.parent {
            Some(parent) => children[parent].push(number),
            None => waiting.push((number, 0)),
        }
    }
    let mut order = Vec::new();
    while let Some((number, depth)) = waiting.pop() {
        order.push((number, depth));
        waiting.extend(children[number].iter().map(|&child| (child, depth + 1)));
    }
    order
}

struct Lines<'a> {
    trace: &'a Trace,
    layout: Layout,
    has_infeasibility: bool,
}

impl Lines<'_> {
    /// A solver's vector, without the entries of helper columns.
    fn by_variable(&self, vector: &[f64]) -> Quantity {
        let variables = &self.trace.variables;
        if variables.is_empty() || vector.len() <= variables.len() {
            return vector.into();
        }
        let entries: Option<Vec<f64>> = variables
            .iter()
            .map(|&(j, _)| vector.get(j).copied())
            .collect();
        entries.as_deref().into()
    }

    fn add_iterate(&self, step: &Progress, line: &mut Line) {
        let (names, direction, point) = match &step.in_form {
            Some(form) => (
                self.layout.tuple(form.columns.iter().cloned()),
                form.direction[..].into(),
                form.point[..].into(),
            ),
            None => (
                self.layout
                    .tuple(self.trace.variables.iter().map(|(_, name)| name.clone())),
                self.by_variable(step.direction()),
                self.by_variable(step.point()),
            ),
        };
        line.push(Section::Direction, "direction", direction);
        line.push(Section::Length, "step", step.step_length());
        line.push(Section::Point, &names, point);
        if step
            .details
            .iter()
            .all(|detail| detail.subject != Subject::Value)
        {
            // A search without a solution has an infinite objective, and a restoration phase none.
            let objective = Some(step.objective()).filter(|value| value.is_finite());
            line.push(Section::Value, "objective", objective);
            line.push(Section::Value, "bound", step.bound());
            if self.has_infeasibility {
                line.push(Section::Value, "infeasibility", step.infeasibility());
            }
        }
        for detail in &step.details {
            let section = match detail.subject {
                Subject::Step => Section::Choice,
                Subject::Value => Section::Value,
                Subject::Point => Section::Own,
            };
            line.push(section, detail.heading, detail.quantity.clone());
        }
        if let Some(matrix) = step.inverse_hessian() {
            let matrix = Quantity::small_matrix(matrix.nrows(), || Some(matrix.clone()));
            line.push(Section::Own, "inverse Hessian", matrix);
        }
    }

    fn of_iterates(&self) -> Vec<Line> {
        // Where a method has lines of its own, its last one already shows the solution.
        let is_search = self
            .trace
            .iter()
            .all(|step| step.is_incumbent() || step.bound().is_some());
        let shown = self
            .trace
            .iter()
            .filter(|step| is_search || !step.is_incumbent());
        let line = |step: &Progress| {
            let mut line = Line::default();
            line.push(Section::Label, "k", step.iteration().to_string());
            self.add_iterate(step, &mut line);
            line
        };
        shown.map(line).collect()
    }

    fn of_tree(&self) -> Vec<Line> {
        let (steps, nodes): (Vec<&Progress>, Vec<&TreeNode>) = self
            .trace
            .iter()
            .filter_map(|step| Some((step, step.node.as_ref()?)))
            .unzip();
        let line = |(number, depth): (usize, usize)| {
            let node = nodes[number];
            let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
            let mut line = Line::default();
            line.push(
                Section::Label,
                "branch",
                format!("{indent}{}", node.decision),
            );
            line.push(Section::Label, "node", (number + 1).to_string());
            line.push(
                Section::Label,
                "parent",
                node.parent.map(|parent| (parent + 1).to_string()),
            );
            self.add_iterate(steps[number], &mut line);
            line.push(Section::Own, "fate", node.fate.word().to_owned());
            line
        };
        in_preorder(&nodes).into_iter().map(line).collect()
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let layout = Layout {
            digits: f.precision().unwrap_or(DEFAULT_DIGITS).min(MOST_DIGITS),
            is_complete: f.alternate(),
        };
        let source = Lines {
            trace: self,
            layout,
            has_infeasibility: self.iter().any(|step| step.infeasibility() != 0.0),
        };
        let lines = if self.iter().any(|step| step.node.is_some()) {
            source.of_tree()
        } else {
            source.of_iterates()
        };
        if !lines.is_empty() {
            let headings = headings(&lines);
            let mut table = Table::default();
            table.push(headings.iter().map(|heading| heading.text));
            for line in &lines {
                table.push(headings.iter().map(|heading| {
                    let quantity = line.get(heading).unwrap_or(&Quantity::Absent);
                    layout.text(quantity, heading.largest)
                }));
            }
            write!(f, "{table}")?;
        }
        if !self.is_complete() {
            writeln!(f, "later iterates were not kept")?;
        }
        Ok(())
    }
}
