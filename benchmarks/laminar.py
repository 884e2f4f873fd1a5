"""The subtour LP and the whole default solve on the TSPLIB ATSP files, beside a textbook Pyomo loop."""

import math
import statistics

import cyclecover as cc
from benchmarks.common import in_subprocess, print_machine, print_table, public_data, reference_rows, timed
from cyclecover.lp.assignment import solve_assignment
from cyclecover.separation.loops.directed import degree_model, directed_core, directed_loop


def subtour_bound(costs):
    assignment = solve_assignment(costs)
    return directed_loop(degree_model(costs, 1, None, assignment), directed_core(costs, assignment)).run().value


def main():
    print_machine("networkx")
    rows = reference_rows("reference/atsp.csv")
    paths = {row["instance"]: public_data() / "tsplib" / "atsp" / f"{row['instance']}.atsp" for row in rows}
    small = [name for name in paths if not name.startswith("rbg")]
    textbook = dict(zip(small, in_subprocess("benchmarks.textbook_loop", *map(paths.get, small)), strict=True))
    cc.solve(cc.generate("asymmetric-metric", 12))  # Loads every module before the timing starts.
    table, excesses, totals = [], [], [0.0, 0.0, 0.0]
    for row in rows:
        name, optimum = row["instance"], int(row["optimum_once"])
        instance = cc.read(paths[name])
        runs = [timed(subtour_bound, instance.costs) for _ in range(3)]
        lp_seconds = statistics.median(seconds for _, seconds in runs)
        result = cc.solve(instance)
        peer_value, peer_seconds = textbook.get(name, (float(row["lp_once"]), None))
        if not math.isclose(runs[0][0], peer_value, rel_tol=1e-8):
            raise SystemExit(f"{name}: the LP values differ, {runs[0][0]} and {peer_value}")
        excesses.append(result.value / optimum - 1)
        times = [peer_seconds or "not run", lp_seconds, result.seconds]
        table.append([name, result.bound, optimum, result.value, result.raw_value, *times])
        if peer_seconds:
            totals = [total + seconds for total, seconds in zip(totals, times, strict=True)]
    table.append([f"the {len(small)} without rbg", "", "", "", "", *totals])
    print_table(["file", "bound", "optimum", "value", "raw value", "textbook LP, s", "our LP, s", "solve, s"], table)
    print(f"The LP is {totals[0] / totals[1]:.0f} times as fast as the textbook loop.")
    print(f"The whole solve is {totals[0] / totals[2]:.1f} times as fast as that loop.")
    print(f"Tours exceed the optimum by {statistics.mean(excesses):.2%} on average, {max(excesses):.2%} at worst.")


if __name__ == "__main__":
    main()
