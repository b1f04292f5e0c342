"""Small random models, with the numbers and the names that people type."""

import enum
import math
import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any


class Feature(enum.Enum):
    """What not every tool has. All have integers, ranges and any bounds."""

    CONSTANT = enum.auto()
    SEMI = enum.auto()
    SETS = enum.auto()
    INDICATORS = enum.auto()
    QUADRATIC_OBJECTIVE = enum.auto()
    QUADRATIC_ROWS = enum.auto()


# Each could be taken for a keyword or a number, or holds marks.
AWKWARD_NAMES = [
    "gen",
    "bin",
    "int",
    "end",
    "st",
    "free",
    "bound",
    "bounds",
    "semi",
    "sos",
    "min",
    "max",
    "user",
    "model",
    "subject",
    "integer",
    "general",
    "e",
    "e1",
    "E2",
    "d1",
    "inflow",
    "nanny",
    "2nd",
    "x[1,2]",
    "x(a)",
    "a-b",
    "a.b",
    "cost/unit",
    "p:q",
    "naïve",
    "MARKER",
    "RHS",
    "objective",
]
PLAIN_NAMES = ["x", "y", "z", "e1", "d1", "d2", "flow_a", "make_1", "stock", "Gen1", "x_1_2", "lot"]


@dataclass
class Variable:
    name: str
    lower: float
    upper: float
    cost: float
    is_integer: bool = False
    is_semi: bool = False


@dataclass
class Constraint:
    """`products` are `(i, j, coefficient)`, and `switch` is a binary with the value at which it holds."""

    terms: dict[int, float]
    lower: float
    upper: float
    products: list[tuple[int, int, float]] = field(default_factory=list)
    switch: tuple[int, int] | None = None


@dataclass
class Model:
    """Each set is its type and its members."""

    maximizes: bool
    variables: list[Variable]
    constraints: list[Constraint] = field(default_factory=list)
    constant: float = 0.0
    products: list[tuple[int, int, float]] = field(default_factory=list)
    sets: list[tuple[int, list[int]]] = field(default_factory=list)
    features: set[Feature] = field(default_factory=set)

    def objective(self, x: Sequence[Any]) -> Any:
        """In the expressions of any modelling tool."""
        return expression(x, dict(enumerate(v.cost for v in self.variables)), self.products) + self.constant


def expression(x: Sequence[Any], terms: dict[int, float], products: Sequence[tuple[int, int, float]]) -> Any:
    """In the expressions of any modelling tool."""
    return sum(a * x[j] for j, a in terms.items()) + sum(a * x[i] * x[j] for i, j, a in products)


def decimal(rng: random.Random, least: float, most: float) -> float:
    """With up to three places."""
    return round(rng.uniform(least, most), rng.choice([0, 1, 2, 3]))


def random_variable(rng: random.Random, name: str, may_be_integer: bool) -> tuple[Variable, float]:
    """With a value within its bounds."""
    is_integer = may_be_integer and rng.random() < 0.4
    lower, upper = rng.choice(
        [
            (0, math.inf),
            (0, 1),
            (0, 12),
            (-6, 9),
            (-math.inf, math.inf),
            (-math.inf, -2),
            (3, math.inf),
            (2, 2),
            (0, 1e9),
        ]
    )
    value = min(max(rng.randint(-5, 8), lower), upper)
    return Variable(name, lower, upper, decimal(rng, -9, 9), is_integer), value


def convex_products(rng: random.Random, count: int, sign: float) -> list[tuple[int, int, float]]:
    """Two squares, and a mixed term that is too small to spoil them."""
    i, j = sorted(rng.sample(range(count), 2))
    return [(i, i, sign * decimal(rng, 1, 3)), (j, j, sign * decimal(rng, 1, 3)), (i, j, sign * decimal(rng, -1, 1))]


def random_constraint(rng: random.Random, point: Sequence[float], is_quadratic: bool = False) -> Constraint:
    """The point meets it."""
    unit = 1 if is_quadratic else rng.choice([1, 1, 1, 0.01, 1000])
    members = rng.sample(range(len(point)), rng.randint(2, min(4, len(point))))
    terms = {j: round(unit * (decimal(rng, -9, 9) or 1), 6) for j in members}
    products = convex_products(rng, len(point), 1) if is_quadratic else []
    at = expression(point, terms, products)
    lower, upper = round(at - unit * decimal(rng, 1, 9), 6), round(at + unit * decimal(rng, 1, 9), 6)
    ends = [(-math.inf, upper), (lower, math.inf), (lower, upper), (round(at, 6), round(at, 6))]
    return Constraint(terms, *(ends[0] if is_quadratic else rng.choice(ends)), products)


def random_model(seed: int, features: Collection[Feature], names: Sequence[str]) -> Model:
    """Each feature is used now and then. Rows keep the model bounded, and logic may make it infeasible."""
    rng = random.Random(seed)
    used = {feature for feature in Feature if rng.random() < 0.35} & set(features)
    may_be_integer = rng.random() < 0.6
    pairs = [random_variable(rng, name, may_be_integer) for name in rng.sample(names, rng.randint(4, 8))]
    model = Model(rng.random() < 0.5, [variable for variable, _ in pairs], features=used)
    point, count = [value for _, value in pairs], len(pairs)
    if Feature.SEMI in used:
        model.variables[0] = Variable(model.variables[0].name, 2, 7, decimal(rng, -9, 9), rng.random() < 0.4, True)
        point[0] = rng.choice([0, 3])
    if Feature.INDICATORS in used:
        model.variables[1] = Variable(model.variables[1].name, 0, 1, decimal(rng, -9, 9), True)
        point[1] = 1
        limit = decimal(rng, -3, 9)
        model.constraints.append(Constraint({2: 1.5, 3: -1}, -math.inf, limit, switch=(1, rng.randint(0, 1))))
    if Feature.SETS in used:
        members = list(range(count - 3, count))
        rng.shuffle(members)
        model.sets.append((rng.randint(1, 2), members))
        for j in (j for j in members if j > 1):
            model.variables[j].lower, model.variables[j].upper, point[j] = rng.choice([0, -4]), 9, 0
    model.constraints += [random_constraint(rng, point) for _ in range(rng.randint(1, 4))]
    for j, variable in enumerate(model.variables):
        if variable.upper - variable.lower > 100:
            model.constraints.append(Constraint({j: 2}, -41, 45))
    if Feature.QUADRATIC_ROWS in used:
        model.constraints.append(random_constraint(rng, point, is_quadratic=True))
    if Feature.QUADRATIC_OBJECTIVE in used:
        model.products = convex_products(rng, count, -1 if model.maximizes else 1)
    if Feature.CONSTANT in used:
        model.constant = decimal(rng, -99, 99)
    return model
