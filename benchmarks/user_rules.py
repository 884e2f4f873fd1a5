"""Users' rules at length: random ones against brute force, and time windows against a dynamic program.

The table counts crashes, undecided runs, wrong answers and rejected proofs. All four should be 0.
"""

import argparse
import itertools
import math
import random
import time
import traceback
from collections import Counter

import pyomo.environ as pyo

import cyclecover as cc
from tests.exact.random_rules import KINDS, PROBLEMS, outcome, random_case


def random_rules(count, first_seed):
    outcomes = Counter()
    cases = ((seed, graph, kind) for seed in itertools.count(first_seed) for graph in PROBLEMS for kind in KINDS)
    for seed, graph, kind in itertools.islice(cases, count):
        try:
            verdict = outcome(random_case(seed, graph, kind))[1]
        except Exception:
            verdict = "crashed"
            traceback.print_exc(limit=-2)
        outcomes[verdict] += 1
        if verdict != "right":
            print(verdict, seed, graph, kind.__name__, flush=True)
    return outcomes


def windows_instance(n, width, seed):
    """Points in a square, with windows of about this width around the arrivals of a random tour.

    Times are in tenths.
    """
    rng = random.Random(f"{n} {width} {seed}")
    points = [(rng.uniform(0, 50), rng.uniform(0, 50)) for _ in range(n)]
    tenths = [[max(1, round(10 * math.dist(p, q))) for q in points] for p in points]
    order, windows, now = [0, *rng.sample(range(1, n), n - 1)], {0: (0, 0)}, 0
    for tail, head in itertools.pairwise(order):
        now += tenths[tail][head]
        windows[head] = (max(0, now - rng.randint(0, 10 * width)), now + rng.randint(0, 10 * width))
    return tenths, windows


def best_with_windows(tenths, windows):
    """Extend paths from vertex 0, keeping for each set and last vertex those that no other beats in cost and time."""
    n, paths = len(tenths), {(frozenset([0]), 0): [(0, 0)]}
    for _ in range(n - 1):
        longer = {}
        for (visited, last), labels in paths.items():
            deadline = min(windows[v][1] for v in range(n) if v not in visited)
            for v, (cost, now) in itertools.product(set(range(n)) - visited, labels):
                if (arrival := max(now + tenths[last][v], windows[v][0])) <= deadline:
                    longer.setdefault((visited | {v}, v), []).append((cost + tenths[last][v], arrival))
        paths = {}
        for state, labels in longer.items():
            kept = paths[state] = []
            for label in sorted(labels):
                if not kept or label[1] < kept[-1][1]:
                    kept.append(label)
    return min(labels[0][0] + tenths[last][0] for (_, last), labels in paths.items()) / 10


def time_windows(seeds, time_limit):
    outcomes = Counter()
    for n, width, seed in itertools.product((20, 25, 30), (20, 40, 60, 100), range(seeds)):
        tenths, windows = windows_instance(n, width, seed)
        costs, big = [[entry / 10 for entry in row] for row in tenths], 10.0 ** (4 + (n + width // 20 + seed) % 6)

        def rule(model, costs=costs, windows=windows, big=big):
            model.t = pyo.Var(model.vertices, bounds=lambda _, v: (windows[v][0] / 10, windows[v][1] / 10))
            model.later = pyo.ConstraintList()
            for i, j in model.links:
                if j:
                    model.later.add(model.t[j] >= model.t[i] + costs[i][j] - big * (1 - model.x[i, j]))

        start = time.process_time()
        result = cc.solve(costs, method="exact", constraints=[rule], time_limit=time_limit)
        seconds = time.process_time() - start
        if result.status != "optimal":
            verdict = "undecided" if result.status != "infeasible" else "wrong"
        elif not math.isclose(result.value, best_with_windows(tenths, windows)):
            verdict = "wrong"
        elif not (check := cc.verify(costs, result, constraints=[rule])).ok:
            verdict = "rejected"
        else:
            verdict = "right" if check.complete else "right, but the proof is too large to be kept"
        outcomes[verdict] += 1
        nodes = result.certificate.get("search", {}).get("nodes", 0)
        print(f"{n} stops, width {width}, M = {big:g}: {verdict}, {nodes} nodes, {seconds:.1f} s", flush=True)
    return outcomes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", type=int, default=3000, help="how many random rules")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--windows", type=int, default=2, help="how many instances for each size and width")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for each instance with windows")
    arguments = parser.parse_args()
    print("random rules:", dict(random_rules(arguments.rules, arguments.first_seed)))
    print("time windows:", dict(time_windows(arguments.windows, arguments.time_limit)))
