//! Writes a convex model as its cones. The model's variables come first, in their order.

use std::fmt::Write;

use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem, Sense};
use crate::reformulate::convex::outer::Outer;
use crate::reformulate::convex::{Purpose, Set};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::solve::convex::Convex;
use crate::solve::requirements;

const FORMAT: &str = "the CBF format";

impl<S: Solved, H> Model<S, H> {
    /// The model as the text of a CBF file. Its variables come first, and then those that its cones
    /// need. The format has no names.
    ///
    /// # Errors
    /// If the model is invalid, is not proved convex, or has logic without a big-M.
    pub fn to_cbf(&self) -> Result<String, Error> {
        let model = self.valid()?;
        requirements::one_objective(model, FORMAT)?;
        requirements::no_lazy_rows(model, FORMAT)?;
        let lowered = Lowered::new(model, self.names(), Formulation::BigM);
        requirements::big_m_rows(&lowered, FORMAT)?;
        requirements::reachable_limits(&lowered)?;
        let problem = lowered.problem();
        if !problem.indicators.is_empty() {
            return Err(Error::unsupported(format!(
                "{FORMAT} cannot hold logic on nonlinear terms"
            )));
        }
        let convex = Convex::explained(model, problem, Purpose::Separable, &lowered).map_err(
            |obstacle| {
                Error::unsupported(format!(
                    "{FORMAT} takes models that are proved convex, but {obstacle}"
                ))
            },
        )?;
        Ok(write(
            &Outer::of(&convex.epigraph, problem),
            problem.sense.unwrap_or_default(),
        ))
    }
}

/// The lines of a section, which its head counts.
#[derive(Default)]
struct Lines {
    text: String,
    count: usize,
}

impl Lines {
    fn push(&mut self, line: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
        self.count += 1;
    }

    /// `head` is the section's first line.
    fn section(&self, keyword: &str, head: &str) -> String {
        if self.count == 0 {
            String::new()
        } else {
            format!("{keyword}\n{head}\n{}\n", self.text)
        }
    }

    fn counted(&self, keyword: &str) -> String {
        self.section(keyword, &self.count.to_string())
    }
}

#[derive(Default)]
struct Rows {
    count: usize,
    cones: Vec<(String, usize)>,
    shares: Vec<f64>,
    entries: Lines,
    constants: Lines,
}

impl Rows {
    fn add_member(&mut self, terms: impl Iterator<Item = (usize, f64)>, constant: f64) {
        for (j, coefficient) in terms {
            self.entries
                .push(format_args!("{} {j} {coefficient:?}", self.count));
        }
        if constant != 0.0 {
            self.constants
                .push(format_args!("{} {constant:?}", self.count));
        }
        self.count += 1;
    }

    fn add_within(&mut self, terms: impl Iterator<Item = (usize, f64)> + Clone, limits: Bounds) {
        let sides = [("L+", limits.lower), ("L-", limits.upper)];
        let sides = if limits.is_fixed() {
            &[("L=", limits.lower)][..]
        } else {
            &sides
        };
        for &(name, limit) in sides.iter().filter(|side| side.1.is_finite()) {
            self.add_member(terms.clone(), -limit);
            match self.cones.last_mut() {
                Some((last, size)) if last == name => *size += 1,
                _ => self.cones.push((name.to_owned(), 1)),
            }
        }
    }

    fn name_of(&mut self, set: Set) -> String {
        match set {
            Set::Zero => "L=".to_owned(),
            Set::Nonnegative => "L+".to_owned(),
            Set::SecondOrder => "Q".to_owned(),
            Set::Rotated => "QR".to_owned(),
            Set::Exponential => "EXP".to_owned(),
            Set::Power(share) => {
                if self.shares.last() != Some(&share) {
                    self.shares.push(share);
                }
                format!("@{}:POW", self.shares.len() - 1)
            }
        }
    }

    fn of(outer: &Outer) -> Self {
        let linear = &outer.linear;
        let mut rows = Self::default();
        for (i, &limits) in linear.rows.iter().enumerate() {
            rows.add_within(linear.matrix.row(i), limits);
        }
        for (j, &bounds) in linear.columns.iter().enumerate() {
            rows.add_within([(j, 1.0)].into_iter(), bounds);
        }
        for cone in outer.cones() {
            for member in &cone.members {
                rows.add_member(member.terms.iter().copied(), member.constant);
            }
            let name = rows.name_of(cone.set);
            rows.cones.push((name, cone.members.len()));
        }
        rows
    }
}

fn write(outer: &Outer, sense: Sense) -> String {
    let LinearProblem {
        cost,
        offset,
        domains,
        ..
    } = &outer.linear;
    let rows = Rows::of(outer);
    let [
        mut weights,
        mut variables,
        mut integers,
        mut cones,
        mut costs,
    ] = std::array::from_fn(|_| Lines::default());
    for share in &rows.shares {
        weights.push(format_args!("2\n{share:?}\n{:?}", 1.0 - share));
    }
    if !cost.is_empty() {
        variables.push(format_args!("F {}", cost.len()));
    }
    for j in (0..cost.len()).filter(|&j| domains[j] == Domain::Integer) {
        integers.push(format_args!("{j}"));
    }
    for (name, size) in &rows.cones {
        cones.push(format_args!("{name} {size}"));
    }
    for (j, cost) in cost.iter().enumerate().filter(|(_, cost)| **cost != 0.0) {
        costs.push(format_args!("{j} {:?}", sense.sign() * cost));
    }
    [
        "VER\n3\n\n".to_owned(),
        weights.section(
            "POWCONES",
            &format!("{} {}", weights.count, 2 * weights.count),
        ),
        format!(
            "OBJSENSE\n{}\n\n",
            if sense == Sense::Maximize {
                "MAX"
            } else {
                "MIN"
            }
        ),
        variables.section("VAR", &format!("{} 1", cost.len())),
        integers.counted("INT"),
        cones.section("CON", &format!("{} {}", rows.count, cones.count)),
        costs.counted("OBJACOORD"),
        format!("OBJBCOORD\n{:?}\n\n", sense.sign() * offset + 0.0),
        rows.entries.counted("ACOORD"),
        rows.constants.counted("BCOORD"),
    ]
    .concat()
}
