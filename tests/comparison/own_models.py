"""Formulations as users write them, right and wrong. Tests import this file, and also load it by its path."""

import itertools
import math

import networkx as nx
import pyomo.environ as pyo

import cyclecover as cc


def assignment(instance, problem):
    n = instance.n
    arcs = [arc for arc in itertools.permutations(range(n), 2) if instance.costs[arc] < math.inf]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(arcs, domain=pyo.Binary)
    sense = pyo.maximize if problem.maximize else pyo.minimize
    model.length = pyo.Objective(expr=sum(instance.costs[arc] * model.x[arc] for arc in arcs), sense=sense)
    model.out = pyo.Constraint(range(n), rule=lambda m, v: sum(m.x[i, j] for i, j in arcs if i == v) == 1)
    model.into = pyo.Constraint(range(n), rule=lambda m, v: sum(m.x[i, j] for i, j in arcs if j == v) == 1)
    return model


def places(instance, problem):
    """The assignment and MTZ's variables, under the names that the package uses for other things."""
    model = assignment(instance, problem)
    model.r = pyo.Var(range(1, instance.n), domain=pyo.Integers, bounds=(1, instance.n - 1))
    model.cuts = pyo.Param(initialize=instance.n - 1, mutable=True)
    return model


def order_rows(model):
    for i, j in model.x:
        if i and j:
            yield model.r[i] - model.r[j] + model.cuts * model.x[i, j] <= model.cuts - 1


def ordered_places(instance, problem):
    model = places(instance, problem)
    model.order = pyo.Constraint(pyo.Any)
    for number, row in enumerate(order_rows(model)):
        model.order[number] = row
    return model


def subtour_rows(model):
    graph = nx.DiGraph((*arc, {"capacity": round(1e9 * x.value)}) for arc, x in model.x.items())
    for target in list(graph)[1:]:
        flow, (_, far) = nx.minimum_cut(graph, next(iter(graph)), target)
        if flow < 1e9:
            yield sum(model.x[i, j] for i, j in model.x if i not in far and j in far) >= 1


def no_arc_into_one_from_zero(model):
    yield model.x[0, 1] <= 0


def edges(instance, problem):
    pairs = [(j, i) for i, j in itertools.combinations(range(instance.n), 2) if instance.costs[i, j] < math.inf]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(pairs, domain=pyo.Binary)
    model.length = pyo.Objective(expr=sum(instance.costs[pair] * model.x[pair] for pair in pairs))
    model.two = pyo.Constraint(range(instance.n), rule=lambda m, v: sum(m.x[p] for p in pairs if v in p) == 2)
    return model


def pieces(model):
    for piece in list(nx.connected_components(nx.Graph(p for p, x in model.x.items() if x.value > 1e-6)))[1:]:
        yield sum(model.x[i, j] for i, j in model.x if {i, j} <= piece) <= len(piece) - 1


def changed(build, change):
    def variant(instance, problem):
        change(model := build(instance, problem))
        return model

    return variant


def misspelt(instance, problem):
    return assignment(instance, problem).lenght


def quadratic(instance, problem):
    model = assignment(instance, problem)
    model.product = pyo.Constraint(expr=model.x[0, 1] * model.x[1, 0] <= 0)
    return model


lazy_mtz = cc.CustomModel(places, separate=order_rows)
dfj = cc.CustomModel(assignment, separate=subtour_rows)
undirected = cc.CustomModel(edges, separate=pieces, heuristic=True)
invalid = cc.CustomModel(assignment, separate=no_arc_into_one_from_zero)


def arrival_times(big=None):
    """MTZ on arrival times: right for positive costs, and with a fixed ``big`` M only for small ones."""

    def build(instance, problem):
        model = assignment(instance, problem)
        most = big or 2 * sum(abs(instance.costs[arc]) for arc in model.x)
        model.t, model.later = pyo.Var(range(instance.n), domain=pyo.NonNegativeReals), pyo.ConstraintList()
        for i, j in model.x:
            if j:
                model.later.add(model.t[i] + instance.costs[i, j] <= model.t[j] + most * (1 - model.x[i, j]))
        return model

    return build


def ranks(big):
    """MTZ with the M that ``big(n)`` gives, where n − 1 is the least that is right."""

    def build(instance, problem):
        model = assignment(instance, problem)
        model.u, model.order = pyo.Var(range(instance.n)), pyo.ConstraintList()
        for i, j in model.x:
            if i and j:
                model.order.add(model.u[i] - model.u[j] + big(instance.n) * model.x[i, j] <= big(instance.n) - 1)
        return model

    return build


def small_sets_only(instance, problem):
    model = assignment(instance, problem)
    model.sets = pyo.ConstraintList()
    for size in range(2, min(4, instance.n)):
        for group in itertools.combinations(range(instance.n), size):
            if inside := [model.x[arc] for arc in itertools.permutations(group, 2) if arc in model.x]:
                model.sets.add(sum(inside) <= size - 1)
    return model


def mirrored(how):
    """The symmetric tour with x in both orders: held equal by ``"rows"``, at ``"halves"``, or as one ``"variable"``."""

    def build(instance, problem):
        model, n, whole = pyo.ConcreteModel(), instance.n, 0.5 if how == "halves" else 1
        pairs = [pair for pair in itertools.combinations(range(n), 2) if instance.costs[pair] < math.inf]
        model.y, model.rows = pyo.Var(pairs, bounds=(0, whole)), pyo.ConstraintList()
        arcs = {arc: model.y[pair] for pair in pairs for arc in (pair, pair[::-1])}
        model.x = pyo.Reference(arcs) if how == "variable" else pyo.Var(list(arcs), bounds=(0, 1))
        for arc in [] if how == "variable" else arcs:
            model.rows.add(model.x[arc] == arcs[arc])
        model.length = pyo.Objective(expr=sum(instance.costs[arc] / 2 / whole * model.x[arc] for arc in arcs))
        for v in range(n):
            model.rows.add(sum(model.x[arc] for arc in arcs if arc[0] == v) == 2 * whole)
        for group in (group for size in range(3, n) for group in itertools.combinations(range(n), size)):
            if inside := [model.x[pair] for pair in itertools.combinations(group, 2) if pair in arcs]:
                model.rows.add(sum(inside) <= (len(group) - 1) * whole)
        return model

    return build
