//! Finds a kink whose corner lies at a point.

use optiform_formula::{Function, Op};

use super::evaluate::Evaluation;
use super::given::evaluate_tape;
use super::kernel::Values;

/// Two numbers that agree to this share of the inputs are tied.
const TIE: f64 = 1e-9;

impl Evaluation<'_> {
    /// The statement of the first one.
    pub fn corner_at(&mut self, x: &[f64]) -> Option<&'static str> {
        self.forward(x);
        let values = Values::new(x, &self.slots);
        let mut kinks = self.graph.groups.iter().filter(|group| group.is_kink());
        let found = kinks.find(|group| {
            (0..group.len).any(|tuple| {
                let tape = &group.kernel.formula;
                let input = |k: usize| values.of(group.sources[k])[group.inputs[k].get(tuple)];
                let steps = evaluate_tape(tape, input, |k| group.parameters[k].get(tuple));
                let size = (0..group.inputs.len())
                    .map(|k| input(k).abs())
                    .fold(1.0, f64::max);
                tape.iter().any(|&op| match op {
                    Op::Apply(Function::Abs, a) => steps[a.index()].abs() <= TIE * size,
                    Op::Root(a) => steps[a.index()].sqrt() <= TIE * size,
                    Op::Max(a, b) | Op::Min(a, b) => {
                        (steps[a.index()] - steps[b.index()]).abs() <= TIE * size
                    }
                    _ => false,
                })
            })
        });
        found.map(|group| group.statement)
    }
}
