//! The random choices behind a model, as proptest strategies, so that a failure shrinks.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

pub const MOST_COLUMNS: usize = 7;
const MOST_ROWS: usize = 5;

/// A number with two decimals, in hundredths.
pub type Cents = i64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Binary,
    Integer,
    Real,
}

/// Where a bound lies.
#[derive(Clone, Copy, Debug)]
pub enum End {
    /// This many units from the planted value.
    Near(i64),
    /// At zero, if the planted value allows that.
    Zero,
    /// At this round number or its negative, if the planted value allows that.
    Round(i64),
    Absent,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub kind: Kind,
    /// The planted value is the origin plus this, which an integer rounds.
    pub value: Cents,
    pub origin: i64,
    /// The power of ten that the column is measured in.
    pub unit: i32,
    pub lower: End,
    pub upper: End,
    pub cost: Cents,
}

/// Where a row's limits lie, as slacks from its planted activity.
#[derive(Clone, Copy, Debug)]
pub enum Limits {
    Equation,
    AtMost(Cents),
    AtLeast(Cents),
    Range(Cents, Cents),
    /// A range whose upper limit is a round number that means "no limit".
    OpenRange(Cents, i64),
}

#[derive(Clone, Debug)]
pub enum Shape {
    Plain,
    /// A combination of the two rows before it.
    Dependent([i64; 2]),
    /// Holds only when a binary has one value, by a big-M. If that is not its planted value, the
    /// planted point may miss the row by the given amount.
    BigM {
        binary: usize,
        holds_at_one: bool,
        size: i64,
        miss: Cents,
    },
}

#[derive(Clone, Debug)]
pub struct Row {
    pub coefficients: Vec<Cents>,
    pub limits: Limits,
    pub shape: Shape,
    /// The power of ten that the row is measured in.
    pub unit: i32,
    pub price: Cents,
}

/// `weight * (x[first] + slope * x[second] - target)^2`, with the target this far from the planted
/// value.
#[derive(Clone, Debug)]
pub struct Square {
    pub weight: Cents,
    pub first: usize,
    pub second: usize,
    pub slope: Cents,
    pub miss: Cents,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Costs {
    Zero,
    /// As drawn. The optimum may lie at a far bound, or not exist.
    Free,
    /// Made from prices of the rows and of the near bounds, so that the optimum is not far from the
    /// planted point.
    Priced,
}

/// Which kinds of awkward numbers a model has. Each comes alone as well as with the others.
#[derive(Clone, Copy, Debug)]
pub struct Hazards {
    pub mixed_units: bool,
    pub far_origin: bool,
    /// The limits of the rows are summed in floats, as a program would, and not typed.
    pub computed_limits: bool,
}

#[derive(Clone, Debug)]
pub struct Recipe {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub costs: Costs,
    pub squares: Vec<Square>,
    pub hazards: Hazards,
}

fn coefficient() -> impl Strategy<Value = Cents> {
    prop_oneof![3 => Just(0), 2 => select(vec![100, -100]), 5 => -999_i64..=999]
}

fn slack() -> impl Strategy<Value = Cents> {
    prop_oneof![1 => Just(0), 2 => 0_i64..2000]
}

fn round_number() -> impl Strategy<Value = i64> {
    prop_oneof![
        3 => (0_u32..=12).prop_map(|power| 10_i64.pow(power)),
        1 => Just(1_000_000_000),
        1 => Just(i64::from(i32::MAX)),
    ]
}

fn end() -> impl Strategy<Value = End> {
    prop_oneof![
        3 => (0_i64..12).prop_map(End::Near),
        2 => Just(End::Zero),
        4 => round_number().prop_map(End::Round),
        1 => Just(End::Absent),
    ]
}

fn column() -> impl Strategy<Value = Column> {
    let kind = select(vec![
        Kind::Binary,
        Kind::Integer,
        Kind::Integer,
        Kind::Real,
        Kind::Real,
    ]);
    let value = prop_oneof![1 => Just(0), 4 => -500_i64..2000];
    let origin = select(vec![0, 1000, 1_000_000, 100_000_000, 1_700_000_000]);
    (kind, value, origin, -3..=4, end(), end(), coefficient()).prop_map(
        |(kind, value, origin, unit, lower, upper, cost)| Column {
            kind,
            value,
            origin,
            unit,
            lower,
            upper,
            cost,
        },
    )
}

fn row() -> impl Strategy<Value = Row> {
    let limits = prop_oneof![
        3 => Just(Limits::Equation),
        2 => slack().prop_map(Limits::AtMost),
        2 => slack().prop_map(Limits::AtLeast),
        2 => (slack(), slack()).prop_map(|(below, above)| Limits::Range(below, above)),
        1 => (slack(), round_number()).prop_map(|(below, limit)| Limits::OpenRange(below, limit)),
    ];
    let big_m = (0..MOST_COLUMNS, any::<bool>(), 2_u32..=9, slack()).prop_map(
        |(binary, holds_at_one, power, miss)| Shape::BigM {
            binary,
            holds_at_one,
            size: 10_i64.pow(power),
            miss,
        },
    );
    let shape = prop_oneof![
        5 => Just(Shape::Plain),
        1 => [-3_i64..=3, -3_i64..=3].prop_map(Shape::Dependent),
        3 => big_m,
    ];
    (
        vec(coefficient(), MOST_COLUMNS),
        limits,
        shape,
        -3..=4,
        coefficient(),
    )
        .prop_map(|(coefficients, limits, shape, unit, price)| Row {
            coefficients,
            limits,
            shape,
            unit,
            price,
        })
}

fn square() -> impl Strategy<Value = Square> {
    let slope = prop_oneof![2 => Just(0), 1 => coefficient()];
    (
        1_i64..1000,
        0..MOST_COLUMNS,
        0..MOST_COLUMNS,
        slope,
        -500_i64..500,
    )
        .prop_map(|(weight, first, second, slope, miss)| Square {
            weight,
            first,
            second,
            slope,
            miss,
        })
}

/// Linear models, with any of the hazards.
pub fn linear() -> impl Strategy<Value = Recipe> {
    let often = || prop::bool::weighted(0.3);
    let hazards =
        (often(), often(), often()).prop_map(|(mixed_units, far_origin, computed_limits)| {
            Hazards {
                mixed_units,
                far_origin,
                computed_limits,
            }
        });
    let costs = select(vec![
        Costs::Zero,
        Costs::Free,
        Costs::Free,
        Costs::Priced,
        Costs::Priced,
        Costs::Priced,
    ]);
    (
        vec(column(), 1..=MOST_COLUMNS),
        vec(row(), 1..=MOST_ROWS),
        costs,
        hazards,
    )
        .prop_map(|(columns, rows, costs, hazards)| Recipe {
            columns,
            rows,
            costs,
            squares: Vec::new(),
            hazards,
        })
}

/// As `linear`, with squares added to the objective.
pub fn quadratic() -> impl Strategy<Value = Recipe> {
    (linear(), vec(square(), 1..=MOST_COLUMNS))
        .prop_map(|(recipe, squares)| Recipe { squares, ..recipe })
}
