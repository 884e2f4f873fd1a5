"""What a plan asks of each instance: its problems, crossed with its methods and bounds, and the checks of each key."""

import math
from collections.abc import Callable, Collection, Mapping
from itertools import product
from numbers import Integral
from typing import Any

from cyclecover.comparison.names import BOUNDS, known_name
from cyclecover.errors import InputError
from cyclecover.experiments.models import PackedModel
from cyclecover.experiments.records import LONGEST_LINKS
from cyclecover.experiments.runs import Setting, links_text
from cyclecover.methods.catalogue import ALL_METHODS, METHODS, cut_family_name
from cyclecover.problem import Problem, whole_number


def _method(value: object, key: str) -> str:
    if not isinstance(value, str) or value not in ALL_METHODS:
        raise InputError(f"{key} holds {value!r}, which is no method; choose from {', '.join(ALL_METHODS)}")
    return value


def _problems(data: Mapping[str, Any]) -> list[Problem]:
    """Cross k with walks and maximize, and m with maximize. A plan with both k and m asks for both kinds."""
    ms = checked_values(data, "m", [], at_least(1))
    ks = checked_values(data, "k", [] if ms else [1], at_least(1))
    walks, senses = (
        checked_values(data, "walks", [False], true_or_false),
        checked_values(data, "maximize", [False], true_or_false),
    )
    lengths = values_of(data, "lengths", [])
    if lengths and not ms:
        raise InputError("lengths needs the number of cycles; add m")
    if True in walks and not ks:
        raise InputError("walks is for directed cycles; add k, or drop walks")
    pairs = [pair for pair in product(walks, senses) if pair != (True, True)] or [(True, True)]
    shapes: list[dict[str, Any]] = [
        *({"k": k, "walks": revisit, "maximize": sense} for (revisit, sense), k in product(pairs, ks)),
        *({"m": m, "lengths": lengths, "maximize": sense} for sense, m in product(senses, ms)),
    ]
    links: dict[str, Any] = {key: _links(data, key) for key in ("force", "forbid")}
    ends: dict[str, Any] = {key: _vertex(data[key], key) for key in ("start", "end") if key in data}
    paths = checked_values(data, "open_path", [bool(ends)], true_or_false)
    if ends and True not in paths:
        raise InputError("start and end are the ends of an open path; drop them, or drop open_path = false")
    problems = [Problem.of(**shape, **links) for shape in shapes if False in paths]
    if True in paths:
        # Beside the closed problems, only those of one cycle have a path. Alone, a contradiction is refused.
        tours = [
            shape for shape in shapes if problems and shape.get("k", shape.get("m")) == 1 and not shape.get("walks")
        ]
        problems += [Problem.of(**shape, **links, open_path=True, **ends) for shape in tours or shapes]
    return problems


def _vertex(value: object, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral) or not 0 < len(str(value)) <= 1000:
        raise InputError(f'{key} holds {value!r}; give a vertex\'s name or number, such as "Depot" or 1')
    return str(value)


def _links(data: Mapping[str, Any], key: str) -> list[tuple[str, str]]:
    listed = values_of(data, key, [])
    if len(listed) == 2 and not any(isinstance(link, list | tuple) or "," in str(link) for link in listed):
        listed = [listed]
    for link in listed:
        if not isinstance(link, list | tuple) or len(link) != 2:
            raise InputError(f'{key} holds {link!r}; give pairs of vertices, such as [[1, 2], ["Depot", "Harbour"]]')
    links = sorted({(_vertex(tail, key), _vertex(head, key)) for tail, head in listed})
    if len(links_text(links)) > LONGEST_LINKS:
        raise InputError(f"{key} holds {len(links):,} links, too many for a row; put them in the instance's file")
    return links


def _serves(method: str, problem: Problem) -> bool:
    if problem.m is not None:
        return method in METHODS["m_cycles"]
    return method in METHODS["k_cycles"] or (problem.maximize and problem.k == 1 and method in METHODS["max_tsp"])


def settings_of(data: Mapping[str, Any], models: Mapping[str, PackedModel]) -> list[Setting]:
    """Cross the plan's values."""
    bounds = _bounds(data, models)
    exact = true_or_false(data.get("exact", False), "exact")
    if exact and not bounds:
        raise InputError('exact = true asks for the bounds as fractions; add bounds, or write methods = "exact"')
    solvers = _solvers(data, has_bounds=bool(bounds))
    methods = checked_values(data, "methods", [] if bounds else ["approx"], _method)
    problems, seeds = _problems(data), checked_values(data, "seeds", [0], at_least(0))
    limits = checked_values(data, "time_limit", [None], within(0, 1e9))
    epsilons, improves = (
        checked_values(data, "epsilon", [1.0], within(1e-6, 1e6)),
        checked_values(data, "improve", [True], true_or_false),
    )
    proofs = checked_values(data, "proof", [None], true_or_false)
    for method in methods:
        if not any(_serves(method, problem) for problem in problems):
            raise InputError(f"the method {method} serves none of the plan's problems; change k, m or maximize")
    shared = math.prod(map(len, (problems, seeds, limits)))
    refuse_too_many(shared * (len(bounds) * len(solvers) + len(methods) * len(epsilons) * len(improves) * len(proofs)))
    settings = []
    for problem, seed, limit in product(problems, seeds, limits):
        for method, epsilon, improve, proof in product(methods, epsilons, improves, proofs):
            if _serves(method, problem):
                settings.append(Setting(problem, "solve", method, seed, limit, epsilon, improve, proof=proof))
        for (name, unless_large), solver in product(bounds.items(), solvers):
            model = models.get(name.partition("+")[0])
            settings.append(
                Setting(
                    problem,
                    "bound",
                    name,
                    seed,
                    limit,
                    unless_large=unless_large,
                    exact=exact,
                    model=model,
                    solver=solver,
                )
            )
    return settings


def _solvers(data: Mapping[str, Any], *, has_bounds: bool) -> list[str | None]:
    """Return the solvers of the MILPs, or just None if the bounds are only LPs."""
    if not (integer := true_or_false(data.get("integer", False), "integer")) and "solver" not in data:
        return [None]
    if not has_bounds:
        raise InputError("integer and solver are for the models of bounds; add bounds, or drop them")
    from cyclecover.comparison.milp_solvers import chosen_solver

    return list(dict.fromkeys(chosen_solver(integer, name) for name in values_of(data, "solver", ["highs"])))


def _bounds(data: Mapping[str, Any], models: Collection[str]) -> dict[str, bool]:
    """Return the bounds to run, and whether each may be skipped as too large. Every model is among them."""
    listed = values_of(data, "bounds", [])
    named = [known_name(name, models) for name in listed if name != "all"]
    named += [name for name in models if name not in {bound.partition("+")[0] for bound in named}]
    bounds = dict.fromkeys(BOUNDS if "all" in listed else (), True) | dict.fromkeys(named, False)
    families = [cut_family_name(str(family)) for family in values_of(data, "cuts", [])]
    if families and not bounds:
        raise InputError("cuts names the families to add to each bound; add bounds, or drop cuts")
    return {known_name("+".join([name, *families]), models): skippable for name, skippable in bounds.items()}


MOST_RUNS = 1_000_000


def refuse_too_many(runs: int) -> None:
    """Refuse a plan before its runs fill the memory."""
    if runs > MOST_RUNS:
        raise InputError(f"the plan has over {MOST_RUNS:,} runs; split it into several plans")


def values_of(data: Mapping[str, Any], key: str, default: list[Any]) -> list[Any]:
    """Return a key's values. A single value needs no brackets."""
    if key not in data:
        return default
    values = list(data[key]) if isinstance(data[key], list | tuple | range) else [data[key]]
    if not values and key not in ("instances", "generate", "methods", "bounds", "lengths", "force", "forbid"):
        raise InputError(f"{key} is an empty list; give it a value, or leave it out")
    return values


def checked_values(
    data: Mapping[str, Any], key: str, default: list[Any], check: Callable[[Any, str], Any]
) -> list[Any]:
    """Return a key's values, each checked and each once."""
    return list(dict.fromkeys(check(value, key) for value in values_of(data, key, []))) or default


def at_least(least: int) -> Callable[[Any, str], int]:
    """Make the check of a whole number."""

    def check(value: object, key: str) -> int:
        if whole_number(value, key, least) >= 2**63:
            raise InputError(f"{key} is too large; give a whole number below 2^63")
        return whole_number(value, key, least)

    return check


def true_or_false(value: object, key: str) -> bool:
    """Check a flag."""
    if not isinstance(value, bool):
        raise InputError(f"{key} is {value!r}; give true or false, without quotes")
    return value


def within(least: float, most: float) -> Callable[[Any, str], float]:
    """Make the check of a number."""

    def check(value: object, key: str) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
            raise InputError(f"{key} is {value!r}; give a number from {least:g} to {most:g}, without quotes")
        return float(value)

    return check
