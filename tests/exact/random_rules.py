"""Random rules, each stated twice: in Pyomo with doubles, as a user would, and as a test of a cover in fractions."""

import itertools
import math
import random
from dataclasses import dataclass, field
from fractions import Fraction

import pyomo.environ as pyo

import cyclecover as cc
from cyclecover.models import Cut
from tests.brute_force import covers, exact_costs

PROBLEMS = {
    "arcs": [{}, {"k": 2}, {"k": 3}, {"roots": [0, 2]}, {"k": 2, "maximize": True}],
    "symmetric": [{}, {"k": 2}, {"maximize": True}],
    "m": [{"m": 1}, {"m": 2}, {"m": 2, "maximize": True}, {"m": 2, "lengths": [3]}],
}


@dataclass
class Case:
    """An instance, all covers of its plain problem with their weights, and the rules so far."""

    rng: random.Random
    costs: list
    problem: dict
    covers: list
    constraints: list = field(default_factory=list)
    cuts: list = field(default_factory=list)
    tests: list = field(default_factory=list)

    @property
    def links(self):
        pairs = itertools.combinations if "m" in self.problem else itertools.permutations
        return list(pairs(range(len(self.costs)), 2))

    def used(self, cycles):
        arcs = [(cycle[i - 1], v) for cycle in cycles for i, v in enumerate(cycle)]
        return [tuple(sorted(arc)) for arc in arcs] if "m" in self.problem else arcs

    def some_cover(self):
        return self.rng.choice(self.covers)[1]

    def weights(self, exponents):
        return {
            link: Fraction(self.rng.randint(1, 9)) * Fraction(10) ** self.rng.choice(exponents) for link in self.links
        }

    def add(self, rule, test):
        name = f"part{len(self.constraints)}"

        def in_a_block(model):
            model.add_component(name, block := pyo.Block())
            rule(model, block)

        self.constraints.append(in_a_block)
        self.tests.append(test)

    @property
    def optimum(self):
        weights = [weight for weight, cycles in self.covers if all(test(cycles) for test in self.tests)]
        return (max if self.problem.get("maximize") else min)(weights, default=None)


def _tight_row(case, exponents):
    """Return weights, and sides of which one is met exactly by some cover, or just missed by it."""
    weights = case.weights(exponents)
    side = sum(weights[link] for link in case.used(case.some_cover()))
    side -= case.rng.choice([0, 0, Fraction(10) ** min(exponents)])
    lower, upper = case.rng.choice([(None, side), (None, side), (side, None), (side, side)])

    def test(cycles):
        total = sum(weights[link] for link in case.used(cycles))
        return (lower is None or total >= lower) and (upper is None or total <= upper)

    return weights, *(None if end is None else float(end) for end in (lower, upper)), test


def budget(case, exponents=(-1,)):
    weights, lower, upper, test = _tight_row(case, exponents)

    def rule(model, block):
        block.row = pyo.Constraint(expr=(lower, sum(float(a) * model.x[link] for link, a in weights.items()), upper))

    case.add(rule, test)


def scaled_budget(case):
    budget(case, [case.rng.randint(-9, 9)])


def mixed_scales(case):
    low = case.rng.randint(-9, -1)
    budget(case, [low, low, low + case.rng.randint(1, 6), low + case.rng.randint(6, 12)])


def cut_function(case):
    low = case.rng.randint(-9, 0)
    weights, lower, upper, test = _tight_row(case, [low, low + case.rng.choice([0, 1, 7])])
    sides = {"lower": -math.inf if lower is None else lower, "upper": math.inf if upper is None else upper}
    case.cuts.append(lambda point: [Cut("budget", links=[(*link, float(a)) for link, a in weights.items()], **sides)])
    case.tests.append(test)


def computed_budget(case):
    """The budget is what one cover uses, summed in doubles. No other cover comes within rounding of it."""
    weights = {link: math.sqrt(case.rng.random()) for link in case.links}
    side = sum(weights[link] for link in case.used(case.some_cover()))
    exact = case.rng.random() < 0.5

    def rule(model, block):
        total = sum(a * model.x[link] for link, a in weights.items())
        block.row = pyo.Constraint(expr=total == side if exact else total <= side)

    def test(cycles):
        excess = sum(weights[link] for link in case.used(cycles)) - side
        return (abs(excess) if exact else excess) < 1e-12

    case.add(rule, test)


def either_or(case):
    big, rows = 10.0 ** case.rng.randint(2, 9), []
    for _ in range(2):
        weights = case.weights([case.rng.choice([-3, -1, 0])])
        rows.append((weights, min(sum(weights[link] for link in case.used(case.some_cover())) for _ in range(4))))

    def rule(model, block):
        block.y, block.rows = pyo.Var(domain=pyo.Binary), pyo.ConstraintList()
        for (weights, side), switch in zip(rows, (block.y, 1 - block.y), strict=True):
            block.rows.add(sum(float(a) * model.x[link] for link, a in weights.items()) <= float(side) + big * switch)

    case.add(rule, lambda cycles: any(sum(w[link] for link in case.used(cycles)) <= side for w, side in rows))


def multiple(case):
    """A sum must be a whole multiple of a step, which takes an integer variable with a wide range."""
    exponent = case.rng.randint(-9, 3)
    weights, step = case.weights([exponent]), case.rng.randint(2, 9) * Fraction(10) ** exponent
    top = case.rng.choice([None, 100, 10**6, 10**9])

    def rule(model, block):
        block.y = pyo.Var(domain=pyo.Integers, bounds=(-3, top))
        block.row = pyo.Constraint(
            expr=sum(float(a) * model.x[link] for link, a in weights.items()) == float(step) * block.y
        )

    case.add(rule, lambda cycles: sum(weights[link] for link in case.used(cycles)) % step == 0)


def through_a_variable(case):
    """A tight row on a continuous variable that stands for a third of a sum, in other units."""
    weights, lower, upper, test = _tight_row(case, [case.rng.randint(-6, 3)])
    unit = 10.0 ** case.rng.randint(-4, 4)

    def rule(model, block):
        block.y = pyo.Var()
        block.sum = pyo.Constraint(
            expr=3 * block.y / unit == sum(float(a) * model.x[link] for link, a in weights.items())
        )
        block.row = pyo.Constraint(expr=(lower, 3 * block.y / unit, upper))

    case.add(rule, test)


def on_roots(case):
    if case.problem.get("k", 1) == 1 and "m" not in case.problem:
        return budget(case)
    factors = case.rng.choice([[1] * len(case.costs), [case.rng.randint(-2, 3) for _ in case.costs]])
    side = sum(factors[min(cycle)] for cycle in case.some_cover()) + case.rng.choice([0, 0, 1])

    def rule(model, block):
        block.row = pyo.Constraint(
            expr=sum(0.1 * a * model.r[v] for v, a in enumerate(factors)) + model.r[0] >= side / 10 + 1
        )

    return case.add(rule, lambda cycles: sum(factors[min(cycle)] for cycle in cycles) >= side)


def time_windows(case):
    """Every cycle must pass through vertex 0 or 2, where it starts at the time 0."""
    if "m" in case.problem:
        return either_or(case)
    rng, n, unit = case.rng, len(case.costs), case.rng.choice([1, Fraction(1, 10), Fraction(1, 1000)])
    depots, big = case.problem.get("roots", [0]), 10.0 ** rng.randint(3, 9)
    times = {link: rng.randint(1, 40) * unit for link in case.links}

    def arrivals(cycles, opens):
        for cycle in cycles:
            start = next((place for place, v in enumerate(cycle) if v in depots), None)
            now = Fraction(0) if start is not None else math.inf
            for tail, head in itertools.pairwise(cycle[start:] + cycle[: start or 0]):
                now = 0 if head in depots else max(now + times[tail, head], opens[head])
                yield head, now

    planned = dict(arrivals(case.some_cover(), [0] * n))
    planned = [planned[v] if planned.get(v, math.inf) < math.inf else 0 for v in range(n)]
    opens = [max(0, time - rng.choice([0, 10, 60]) * unit) for time in planned]
    closes = [time + rng.choice([0, 0, 20, 60, 500 * (big > 1e3), big / 2 // unit]) * unit for time in planned]
    closes = [Fraction(time) for time in closes]

    def rule(model, block):
        windows = [(0, 0) if v in depots else (float(opens[v]), float(closes[v])) for v in range(n)]
        block.t, block.rows = pyo.Var(range(n), bounds=lambda _, v: windows[v]), pyo.ConstraintList()
        for (i, j), time in times.items():
            if j not in depots:
                block.rows.add(block.t[j] >= block.t[i] + float(time) - big * (1 - model.x[i, j]))

    return case.add(rule, lambda cycles: all(now <= closes[v] for v, now in arrivals(cycles, opens)))


KINDS = [
    budget,
    scaled_budget,
    mixed_scales,
    cut_function,
    computed_budget,
    either_or,
    multiple,
    through_a_variable,
    on_roots,
    time_windows,
]


def random_case(seed, graph, kind, largest=7):
    """Draw an instance with a rule of one kind, and sometimes a second rule of any kind."""
    rng = random.Random(f"{seed} {graph} {kind.__name__}")
    problem = rng.choice(PROBLEMS[graph])
    n = rng.randint(6 if problem.get("m") == 2 else 4, largest)
    draw = rng.choice([lambda: rng.randint(1, 30), lambda: rng.randint(1, 30), rng.random])
    costs = [[draw() for _ in range(n)] for _ in range(n)]
    if graph != "arcs":
        costs = [[costs[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]

    def fits(cycles):
        if "m" in problem:
            return len(cycles) == problem["m"] and set(problem.get("lengths", ())) <= set(map(len, cycles))
        roots = problem.get("roots")
        return all({*cycle} & {*roots} for cycle in cycles) if roots else len(cycles) <= problem.get("k", 1)

    every = covers(exact_costs(costs), 3 if "m" in problem else 2)
    case = Case(rng, costs, problem, [pair for pair in every if fits(pair[1])])
    for each in [kind, *[rng.choice(KINDS)] * (rng.random() < 0.25)]:
        each(case)
    return case


def outcome(case):
    """Solve a case, and return the result with ``"right"``, ``"undecided"``, ``"wrong"`` or ``"unproven"``."""
    given = {"constraints": case.constraints, "cuts": case.cuts}
    result, optimum = cc.solve(case.costs, method="exact", **case.problem, **given), case.optimum
    if result.status not in ("optimal", "infeasible"):
        return result, "undecided"
    if (result.value is None) != (optimum is None) or (optimum is not None and abs(result.value - optimum) > 1e-8):
        return result, "wrong"
    saved = cc.Result.from_json(result.to_json())
    is_proven = cc.verify(case.costs, saved).complete and cc.verify(case.costs, saved, **given).ok
    return result, "right" if is_proven and (
        optimum is None or all(t(result.cycles) for t in case.tests)
    ) else "unproven"
