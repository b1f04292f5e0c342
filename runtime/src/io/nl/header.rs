//! The ten lines of counts, which are text in either form of the file.

use std::ops::Range;

use super::cursor::{ByteOrder, Cursor, Fault};
use crate::solve::Encoding;

/// Variables come in this order: those that are nonlinear in both constraints and objectives, in
/// constraints alone, in objectives alone, and the linear ones. Each kind ends with its integers.
pub(super) const KINDS: usize = 4;

#[derive(Clone, Default)]
pub(super) struct Header {
    /// What the writer expects to find again in a `.sol` file.
    pub options: Vec<usize>,
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub ranges: usize,
    pub equations: usize,
    pub nonlinear_constraints: usize,
    pub nonlinear_objectives: usize,
    /// Where each kind of variable ends, and how many integers it has.
    pub kind_ends: [usize; KINDS],
    pub integers: [usize; KINDS],
    /// How many of the linear integers, from the first on, are binary.
    pub binaries: usize,
    pub jacobian_entries: usize,
    pub gradient_entries: usize,
    /// In bytes: of constraints, and of variables.
    pub longest_names: [usize; 2],
    pub defined_variables: usize,
}

/// The counts on a line. Those after the `needed` ones are zero if they are left out.
fn line<const N: usize>(cursor: &mut Cursor, needed: usize) -> Result<[usize; N], Fault> {
    let mut counts = [0; N];
    for (k, count) in counts.iter_mut().enumerate() {
        if k < needed || cursor.has_field() {
            *count = cursor.count()?;
        }
    }
    cursor.skip_line();
    Ok(counts)
}

impl Header {
    /// Leaves the cursor at the first segment, in the file's encoding.
    pub fn read(cursor: &mut Cursor) -> Result<Self, Fault> {
        let encoding = match cursor.letter() {
            Some(b'g') => Encoding::Text,
            Some(b'b') => Encoding::Binary,
            _ => return Err(cursor.fault("an .nl file starts with `g` or `b`")),
        };
        let option_count = if cursor.has_field() {
            cursor.count()?
        } else {
            0
        };
        let options = (0..option_count)
            .map(|_| cursor.count())
            .collect::<Result<_, _>>()?;
        cursor.skip_line();

        if cursor.remaining() == 0 {
            return Err(cursor.fault("the file has just one line; each must end in a line feed"));
        }
        let [variables, constraints, objectives, ranges, equations] = line(cursor, 3)?;
        if variables.max(constraints).max(objectives) > cursor.remaining() {
            return Err(cursor
                .fault("the file is too short for the variables and constraints that it counts"));
        }
        let [nonlinear_constraints, nonlinear_objectives] = line(cursor, 2)?;
        let [_, _] = line(cursor, 2)?;
        let [in_constraints, in_objectives, in_both] = line(cursor, 2)?;
        let [_, _, arithmetic] = line(cursor, 2)?;
        let [binaries, linear_integers, both, constraint, objective] = line(cursor, 2)?;
        let kind_ends = [
            in_both,
            in_constraints,
            in_constraints.max(in_objectives),
            variables,
        ];
        let integers = [
            both,
            constraint,
            objective,
            binaries.saturating_add(linear_integers),
        ];
        let starts = [0].into_iter().chain(kind_ends);
        if starts
            .zip(kind_ends)
            .zip(integers)
            .any(|((start, end), count)| start.saturating_add(count) > end)
        {
            return Err(
                cursor.fault("the counts of nonlinear and integer variables do not fit together")
            );
        }
        let [jacobian_entries, gradient_entries] = line(cursor, 2)?;
        let longest_names = line(cursor, 2)?;
        let defined: [usize; 5] = line(cursor, 5)?;
        let defined_variables = defined.into_iter().fold(0, usize::saturating_add);
        if defined_variables > cursor.remaining() {
            return Err(
                cursor.fault("the file is too short for the defined variables that it counts")
            );
        }

        if encoding == Encoding::Binary {
            cursor.begin_binary(match arithmetic {
                0 | 1 => ByteOrder::Little,
                2 => ByteOrder::Big,
                _ => return Err(cursor.fault("the file's numbers are not in IEEE arithmetic")),
            });
        }
        Ok(Self {
            options,
            variables,
            constraints,
            objectives,
            ranges,
            equations,
            nonlinear_constraints,
            nonlinear_objectives,
            kind_ends,
            integers,
            binaries,
            jacobian_entries,
            gradient_entries,
            longest_names,
            defined_variables,
        })
    }

    pub fn integer_columns(&self) -> impl Iterator<Item = usize> {
        self.kind_ends
            .into_iter()
            .zip(self.integers)
            .flat_map(|(end, count)| end - count..end)
    }

    pub fn binary_columns(&self) -> Range<usize> {
        let first = self.variables - self.integers[KINDS - 1];
        first..first + self.binaries
    }

    /// Every defined variable is declared as one that both constraints and objectives may use.
    pub fn text(&self, encoding: Encoding) -> String {
        let Self {
            variables,
            constraints,
            objectives,
            ranges,
            equations,
            nonlinear_constraints,
            nonlinear_objectives,
            binaries,
            jacobian_entries,
            gradient_entries,
            defined_variables,
            ..
        } = self;
        let (letter, arithmetic) = match encoding {
            Encoding::Text => ('g', 0),
            Encoding::Binary => ('b', 1),
        };
        let [in_both, in_constraints, in_any, _] = self.kind_ends;
        let in_objectives = if in_any > in_constraints {
            in_any
        } else {
            in_both
        };
        let [both, constraint, objective, linear] = self.integers;
        let [row_name, column_name] = self.longest_names;
        let others = linear - binaries;
        let option_count = self.options.len();
        let options: String = self
            .options
            .iter()
            .map(|option| format!(" {option}"))
            .collect();
        format!(
            "{letter}{option_count}{options}\n \
            {variables} {constraints} {objectives} {ranges} {equations}\t# variables, constraints, objectives, ranges, equations\n \
            {nonlinear_constraints} {nonlinear_objectives}\t# nonlinear constraints, objectives\n \
            0 0\t# network constraints\n \
            {in_constraints} {in_objectives} {in_both}\t# nonlinear variables in constraints, objectives, both\n \
            0 0 {arithmetic} 1\t# network variables, functions, arithmetic, flags\n \
            {binaries} {others} {both} {constraint} {objective}\t# binaries, integers, nonlinear integers\n \
            {jacobian_entries} {gradient_entries}\t# entries in the Jacobian, the gradient\n \
            {row_name} {column_name}\t# longest names\n \
            {defined_variables} 0 0 0 0\t# defined variables\n"
        )
    }
}
