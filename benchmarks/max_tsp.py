"""Max TSP by ``kites``: the symmetric TSPLIB files, and how each stage grows on kite-rich inputs.

``python -m benchmarks.max_tsp stages`` or ``... tsplib`` runs one part alone.
"""

import json
import re
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

import cyclecover as cc
from benchmarks.common import in_subprocess, peak_megabytes, print_machine, print_table, public_data, timed

LARGEST = 1002
MEMORY_LIMIT_MB = 1000
SIZES = (100, 1000)
SEEDS = range(3)
B_MATCHINGS = ("cycle cover", "matching", "relaxed cover")
OTHER_STAGES = (
    "proving the bound",
    "exchange sets",
    "colouring plain edges",
    "finishing kites",
    "completing tours",
    "improving",
)


def measure(instance: cc.Instance) -> dict[str, object]:
    result = cc.solve(instance, maximize=True)
    verdict, checking = timed(cc.verify, instance, cc.Result.from_json(result.to_json()))
    return {
        "n": instance.n,
        "kites": len(result.certificate["kites"]),
        "raw / bound": f"{result.raw_value / result.bound:.4f}",
        "value / bound": f"{result.value / result.bound:.6f}",
        "b-matchings s": sum(result.stage_seconds.get(stage, 0.0) for stage in B_MATCHINGS),
        "solve s": result.seconds,
        "verify s": checking,
        "peak MB": peak_megabytes(),
        "certified": verdict.ok and not verdict.unchecked and result.guarantee == 0.8,
        "stages": dict(result.stage_seconds),
    }


def stage_times() -> None:
    # A first run loads the solver, which would otherwise count towards the smaller size.
    measure(cc.generate("kite-rich", 30))
    runs = [[measure(cc.generate("kite-rich", n, seed=seed)) for seed in SEEDS] for n in SIZES]
    print(
        f"Kite-rich inputs, median seconds of {len(SEEDS)} seeds. The input grows {(SIZES[1] // SIZES[0]) ** 2}-fold.\n"
    )
    rows = [["kites (count)", *(statistics.median(run["kites"] for run in group) for group in runs)]]
    for stage in B_MATCHINGS + OTHER_STAGES:
        rows.append([stage, *(statistics.median(run["stages"].get(stage, 0.0) for run in group) for group in runs)])
    rows.append(["verify", *(statistics.median(run["verify s"] for run in group) for group in runs)])
    header = ["stage", *(f"n = {n}" for n in SIZES), "growth"]
    print_table(header, ([*row, f"{row[2] / row[1]:.0f}×" if row[1] else "–"] for row in rows))
    if not all(run["certified"] for group in runs for run in group):
        raise SystemExit("a kite-rich input was not certified")


def tsplib_files() -> list[Path]:
    """The files of up to 1,002 vertices, smallest first, less the one with fixed edges."""
    texts = {path: path.read_text() for path in (public_data() / "tsplib" / "tsp").glob("*.tsp")}
    sizes = {path: int(re.findall(r"DIMENSION\s*:\s*(\d+)", text)[0]) for path, text in texts.items()}
    chosen = [path for path in texts if sizes[path] <= LARGEST and "FIXED_EDGES_SECTION" not in texts[path]]
    return sorted(chosen, key=lambda path: (sizes[path], path.name))


def tsplib() -> None:
    """Solve each file in a process of its own, so that the peak memory is that file's."""
    columns = ["n", "kites", "raw / bound", "value / bound", "b-matchings s", "solve s", "verify s", "peak MB"]
    files, failed = tsplib_files(), []

    def rows() -> Iterator[list[object]]:
        for path in files:
            run = in_subprocess("benchmarks.max_tsp", "file", path)
            if not run["certified"] or run["peak MB"] >= MEMORY_LIMIT_MB:
                failed.append(path.stem)
            yield [path.stem, *(run[column] for column in columns)]

    print_table(["file", *columns], rows())
    if failed:
        raise SystemExit(f"not certified within {MEMORY_LIMIT_MB} MB: {', '.join(failed)}")
    print(f"All {len(files)} files were solved with the ratio 4/5 and verified, each in under {MEMORY_LIMIT_MB} MB.")


def main(arguments: list[str]) -> None:
    if arguments[:1] == ["file"]:
        print(json.dumps(measure(cc.read(arguments[1]))))
        return
    print_machine()
    for name, part in (("stages", stage_times), ("tsplib", tsplib)):
        if name in arguments or not arguments:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
