"""Exact matchings and 2-factors: speed beside rustworkx, memory, and inputs full of ties.

``--no-peer`` leaves out rustworkx, which takes most of the time.
"""

import json
import sys

import numpy as np

import cyclecover as cc
from benchmarks.common import DATA, in_subprocess, peak_megabytes, print_machine, print_table, timed

TIED_FILES = ("brg180", "ts225", "si535", "p654", "gr666", "dsj1000", "pr1002")


def planar(n):
    return cc.Instance.from_points(np.random.default_rng(0).random((n, 2)))


def proven(instance, degree, maximize):
    """Return the seconds of one solve, its weight, and the relative gap to the bound that the checker derives."""
    from cyclecover.certificates.undirected_duals import perfect_matching_bound, undirected_bound
    from cyclecover.methods.proofs import b_matching_evidence
    from cyclecover.optimality import sharpen
    from cyclecover.problem import Problem
    from cyclecover.separation.loops.b_matching import best_matching, best_two_factor

    found, seconds = timed(best_matching if degree == 1 else best_two_factor, instance, maximize=maximize)
    evidence, weight = b_matching_evidence(instance, found), instance.cost_of_links(found.pairs)
    if degree == 1:
        bound = perfect_matching_bound(instance, evidence, maximize)
    else:
        bound = undirected_bound(instance, Problem.of(m=1, maximize=maximize), evidence)
    return seconds, float(weight), float(abs(sharpen(instance, bound, maximize) - weight) / (abs(weight) or 1))


def ours(n):
    seconds, weight, _ = proven(planar(n), 1, maximize=True)
    return seconds, weight, peak_megabytes()


def peer(n):
    import rustworkx

    instance = planar(n)
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(n))
    # rustworkx takes whole weights only.
    graph.add_edges_from([(u, v, round(instance.costs[u, v] * 1e12)) for u in range(n) for v in range(u)])
    pairs, seconds = timed(rustworkx.max_weight_matching, graph, max_cardinality=True, weight_fn=int)
    return seconds, float(instance.cost_of_links(pairs)), peak_megabytes()


def speed_rows(with_peer):
    runs = [("cyclecover", "ours", 1000), ("cyclecover", "ours", 2000), ("rustworkx", "peer", 1000)]
    first = None
    for name, side, n in runs if with_peer else runs[:2]:
        # A run of a fraction of a second is easily disturbed, so ours is the median of three fresh processes.
        repeats = sorted(in_subprocess("benchmarks.matching", side, n) for _ in range(3 if side == "ours" else 1))
        seconds, weight, megabytes = repeats[len(repeats) // 2]
        first = first or seconds
        yield name, n, f"{weight:.7f}", seconds, seconds / first, megabytes


def tie_rows():
    rng = np.random.default_rng(0)
    instances = [
        cc.Instance.from_points(rng.random((7, 2))[rng.integers(7, size=1000)], name="7 points, repeated"),
        cc.Instance.from_points(rng.random((1000, 1)), name="collinear"),
        cc.Instance.from_points([(i, j) for i in range(31) for j in range(31)], name="grid"),
        cc.Instance.from_matrix(np.ones((1000, 1000)), name="all equal"),
        *(cc.read(DATA / "tsplib" / "tsp" / f"{name}.tsp") for name in TIED_FILES if DATA.is_dir()),
    ]
    for instance in instances:
        runs = [proven(instance, degree, maximize) for maximize in (True, False) for degree in (1, 2)]
        yield instance.name, instance.n, *(run[0] for run in runs), max(run[2] for run in runs)


def main(arguments):
    if len(arguments) == 2:
        print(json.dumps({"ours": ours, "peer": peer}[arguments[0]](int(arguments[1]))))
        return
    with_peer = "--no-peer" not in arguments
    print_machine(*["rustworkx"] * with_peer)
    print("Maximum matching on uniform planar points:\n")
    print_table(["solver", "n", "weight", "seconds", "× first row", "peak MB"], speed_rows(with_peer))
    print("Seconds on inputs with many ties, and the largest relative gap between a weight and its checked bound:\n")
    print_table(["input", "n", "max matching", "max 2-factor", "min matching", "min 2-factor", "gap"], tie_rows())


if __name__ == "__main__":
    main(sys.argv[1:])
