//! Runs a tape on a block of tuples. Each instruction is applied to many of them before the next
//! is read, so that reading it costs little, and the arithmetic vectorizes as a kernel's does.

use std::ops::Range;

use optiform_formula::{Function, Graph, Id, Op, guarded_product};

use super::group::{CACHE_LINE, aligned};
use super::kernel::Block;
use crate::linalg::vectorized;

/// A register holds this many packs of this many tuples. Hundreds then fit the nearest caches.
const PACKS: usize = 8;
const PACK: usize = 8;
const WIDTH: usize = PACKS * PACK;

type Register = [[f64; PACK]; PACKS];

/// Room for registers, each of whose packs is to lie within one line of the cache.
#[derive(Default)]
pub(super) struct Registers(Vec<f64>);

impl Registers {
    /// Makes room for a program, and gives it.
    pub fn for_program(&mut self, program: &Program) -> &mut [Register] {
        let needed = program.registers * WIDTH + CACHE_LINE;
        if self.0.len() < needed {
            self.0.resize(needed, 0.0);
        }
        aligned::<PACK>(&mut self.0).as_chunks_mut().0
    }
}

#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Input(usize),
    Parameter(usize),
}

#[derive(Clone, Copy)]
enum Instruction {
    /// The operands of the operation are registers.
    Compute {
        op: Op,
        into: Id,
    },
    Output {
        from: Id,
        lane: u32,
    },
}

/// A tape whose steps share registers, each of which is used again once its value is dead.
pub(super) struct Program {
    instructions: Vec<Instruction>,
    registers: usize,
}

impl Program {
    pub fn new(graph: &Graph, outputs: &[Id]) -> Self {
        let (tape, outputs) = graph.tape(outputs);
        let mut last_use: Vec<usize> = (0..tape.len()).collect();
        for (step, op) in tape.iter().enumerate() {
            for operand in op.operands() {
                last_use[operand.index()] = step;
            }
        }
        let mut outputs: Vec<(Id, u32)> = outputs.into_iter().zip(0..).collect();
        outputs.sort_unstable();
        let mut outputs = outputs.into_iter().peekable();

        let mut program = Self {
            instructions: Vec::new(),
            registers: 0,
        };
        let mut homes: Vec<Id> = Vec::with_capacity(tape.len());
        let mut free = Vec::new();
        for (step, op) in tape.iter().enumerate() {
            let into = free.pop().unwrap_or_else(|| program.new_register());
            homes.push(into);
            let op_on_registers = op.with_operands(|operand| homes[operand.index()]);
            program.instructions.push(Instruction::Compute {
                op: op_on_registers,
                into,
            });
            while let Some((_, lane)) = outputs.next_if(|output| output.0.index() == step) {
                program
                    .instructions
                    .push(Instruction::Output { from: into, lane });
            }
            for used in op.operands().map(Id::index).chain([step]) {
                if last_use[used] == step {
                    last_use[used] = usize::MAX;
                    free.push(homes[used]);
                }
            }
        }
        program
    }

    fn new_register(&mut self) -> Id {
        self.registers += 1;
        Id::at(self.registers - 1)
    }

    pub fn run(&self, mut block: Block, registers: &mut Registers) {
        if block.len == 1 {
            let registers = registers.for_program(self);
            return self.run_one(block, registers.as_flattened_mut().as_flattened_mut());
        }
        let outputs = std::mem::take(&mut block.outputs);
        self.run_lanes(
            block.len,
            |leaf| match leaf {
                Leaf::Input(k) => block.input(k),
                Leaf::Parameter(k) => block.parameter(k),
            },
            |lane, first, values| {
                outputs[lane][first..first + values.len()].copy_from_slice(values)
            },
            registers,
        );
    }

    /// `read` gives a leaf's value in each of `len` tuples. `write` gets those of an output, from
    /// some tuple on.
    #[inline]
    pub fn run_lanes<'a>(
        &self,
        len: usize,
        read: impl Fn(Leaf) -> &'a [f64],
        mut write: impl FnMut(usize, usize, &[f64]),
        registers: &mut Registers,
    ) {
        let registers = registers.for_program(self);
        vectorized(
            #[inline(always)]
            || {
                for first in (0..len).step_by(WIDTH) {
                    self.run_many(first..len.min(first + WIDTH), &read, &mut write, registers);
                }
            },
        );
    }

    fn run_one(&self, block: Block, registers: &mut [f64]) {
        for &instruction in &self.instructions {
            match instruction {
                Instruction::Output { from, lane } => {
                    block.outputs[lane as usize][0] = registers[from.index()]
                }
                Instruction::Compute { op, into } => {
                    registers[into.index()] = match op {
                        Op::Input(k) => block.input(k as usize)[0],
                        Op::Parameter(k) => block.parameter(k as usize)[0],
                        _ => op.value(|operand| registers[operand.index()]),
                    }
                }
            }
        }
    }

    /// Takes as many tuples as a register holds, at most.
    #[inline(always)]
    fn run_many<'a>(
        &self,
        tuples: Range<usize>,
        read: &impl Fn(Leaf) -> &'a [f64],
        write: &mut impl FnMut(usize, usize, &[f64]),
        registers: &mut [Register],
    ) {
        let first = tuples.start;
        let len = tuples.len();
        for &instruction in &self.instructions {
            match instruction {
                Instruction::Output { from, lane } => write(
                    lane as usize,
                    first,
                    &registers[from.index()].as_flattened()[..len],
                ),
                Instruction::Compute { op, into } => {
                    let mut step = Step {
                        registers,
                        into,
                        len,
                    };
                    match op {
                        Op::Input(k) => step.load(&read(Leaf::Input(k as usize))[first..]),
                        Op::Parameter(k) => step.load(&read(Leaf::Parameter(k as usize))[first..]),
                        _ => step.compute(op),
                    }
                }
            }
        }
    }
}

/// One instruction on the first `len` tuples of the registers.
struct Step<'a> {
    registers: &'a mut [Register],
    into: Id,
    len: usize,
}

impl Step<'_> {
    #[inline(always)]
    fn load(&mut self, values: &[f64]) {
        self.registers[self.into.index()].as_flattened_mut()[..self.len]
            .copy_from_slice(&values[..self.len]);
    }

    #[inline(always)]
    fn compute(&mut self, op: Op) {
        match op {
            Op::Constant(bits) => self.by_packs(self.into, self.into, |_, _| f64::from_bits(bits)),
            Op::Add(a, b) => self.by_packs(a, b, |a, b| a + b),
            Op::Subtract(a, b) => self.by_packs(a, b, |a, b| a - b),
            Op::Multiply(a, b) => self.by_packs(a, b, |a, b| a * b),
            Op::Divide(a, b) => self.by_packs(a, b, |a, b| a / b),
            Op::Guarded(a, b) => self.by_packs(a, b, guarded_product),
            Op::Negate(a) => self.by_packs(a, a, |a, _| -a),
            Op::WholePower(a, 2) => self.by_packs(a, a, |a, _| a * a),
            Op::WholePower(a, 3) => self.by_packs(a, a, |a, _| a * a * a),
            Op::Apply(Function::Sqrt, a) => self.by_packs(a, a, |a, _| a.sqrt()),
            Op::Apply(function, a) => {
                for i in 0..self.len {
                    let value = function.value(self.registers[a.index()].as_flattened()[i]);
                    self.registers[self.into.index()].as_flattened_mut()[i] = value;
                }
            }
            _ => {
                for i in 0..self.len {
                    let value =
                        op.value(|operand| self.registers[operand.index()].as_flattened()[i]);
                    self.registers[self.into.index()].as_flattened_mut()[i] = value;
                }
            }
        }
    }

    /// The last pack may reach past the tuples, where its values are of no account.
    #[inline(always)]
    fn by_packs(&mut self, a: Id, b: Id, formula: impl Fn(f64, f64) -> f64) {
        for pack in 0..self.len.div_ceil(PACK).min(PACKS) {
            let left = self.registers[a.index()][pack];
            let right = self.registers[b.index()][pack];
            self.registers[self.into.index()][pack] =
                std::array::from_fn(|i| formula(left[i], right[i]));
        }
    }
}
