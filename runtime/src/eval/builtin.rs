//! Kernels on slots that the runtime knows by name, so that solvers can treat them specially.

use optiform_formula::Op::{self, Input, Multiply, Parameter};
use optiform_formula::{Function, Id, reciprocal_or_zero, sign};

use super::kernel::{Kernel, Shape, Source};

/// Each is multiplied by its one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Identity,
    Abs,
    /// The square root of a sum of squares.
    Root,
    Max,
    Min,
    Product,
}

const IDENTITY: Kernel = Kernel {
    inputs: &[Source::Slot],
    parameters: 1,
    shape: Shape::Builtin(Builtin::Identity),
    pairs: &[],
    roots: &[],
    formula: &[Input(0), Parameter(0), Multiply(Id(1), Id(0))],
    value: |block| block.map(|[a], [s]| [s * a]),
    gradient: |block| block.map(|[a], [s]| [s * a, s]),
    hessian: |_| {},
    residuals: |_| {},
};

const ABS: Kernel = Kernel {
    shape: Shape::Builtin(Builtin::Abs),
    formula: &[
        Input(0),
        Op::Apply(Function::Abs, Id(0)),
        Parameter(0),
        Multiply(Id(2), Id(1)),
    ],
    value: |block| block.map(|[a], [s]| [s * a.abs()]),
    gradient: |block| block.map(|[a], [s]| [s * a.abs(), s * sign(a)]),
    ..IDENTITY
};

const ROOT: Kernel = Kernel {
    shape: Shape::Builtin(Builtin::Root),
    formula: &[
        Input(0),
        Op::Root(Id(0)),
        Parameter(0),
        Multiply(Id(2), Id(1)),
    ],
    pairs: &[(0, 0)],
    value: |block| block.map(|[a], [s]| [s * a.sqrt()]),
    gradient: |block| block.map(|[a], [s]| [s * a.sqrt(), 0.5 * s * reciprocal_or_zero(a.sqrt())]),
    hessian: |block| block.map(|[a], [s]| [-0.25 * s * reciprocal_or_zero(a * a.sqrt())]),
    ..IDENTITY
};

/// The value and gradient of `scale` times the first or the second. A NaN is always picked.
fn pick(first: bool, a: f64, b: f64, scale: f64) -> [f64; 3] {
    if first || a.is_nan() {
        [scale * a, scale, 0.0]
    } else {
        [scale * b, 0.0, scale]
    }
}

const MAX: Kernel = Kernel {
    inputs: &[Source::Slot; 2],
    shape: Shape::Builtin(Builtin::Max),
    formula: &[
        Input(0),
        Input(1),
        Op::Max(Id(0), Id(1)),
        Parameter(0),
        Multiply(Id(3), Id(2)),
    ],
    value: |block| block.map(|[a, b], [s]| [pick(a >= b, a, b, s)[0]]),
    gradient: |block| block.map(|[a, b], [s]| pick(a >= b, a, b, s)),
    ..IDENTITY
};

const MIN: Kernel = Kernel {
    shape: Shape::Builtin(Builtin::Min),
    formula: &[
        Input(0),
        Input(1),
        Op::Min(Id(0), Id(1)),
        Parameter(0),
        Multiply(Id(3), Id(2)),
    ],
    value: |block| block.map(|[a, b], [s]| [pick(a <= b, a, b, s)[0]]),
    gradient: |block| block.map(|[a, b], [s]| pick(a <= b, a, b, s)),
    ..MAX
};

pub(super) const PRODUCT_FORMULA: &[Op] = &[
    Input(0),
    Input(1),
    Multiply(Id(0), Id(1)),
    Parameter(0),
    Multiply(Id(3), Id(2)),
];

const PRODUCT: Kernel = Kernel {
    shape: Shape::Builtin(Builtin::Product),
    formula: PRODUCT_FORMULA,
    pairs: &[(1, 0)],
    value: |block| block.map(|[a, b], [s]| [s * a * b]),
    gradient: |block| block.map(|[a, b], [s]| [s * a * b, s * b, s * a]),
    hessian: |block| block.map(|[_, _], [s]| [s]),
    ..MAX
};

impl Builtin {
    pub(crate) fn kernel(self) -> &'static Kernel {
        match self {
            Self::Identity => &IDENTITY,
            Self::Abs => &ABS,
            Self::Root => &ROOT,
            Self::Max => &MAX,
            Self::Min => &MIN,
            Self::Product => &PRODUCT,
        }
    }
}
