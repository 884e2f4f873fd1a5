"""Which methods exist for which problem, and which cut families. Importing this loads no solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Literal, TypeAlias

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.problem import Problem, require_symmetric

if TYPE_CHECKING:
    from cyclecover.separation.family import CutFamily

ProblemKind: TypeAlias = Literal["k_cycles", "m_cycles", "max_tsp"]

METHODS: dict[ProblemKind, tuple[str, ...]] = {
    "k_cycles": ("approx", "laminar", "vygen", "exact", "milp", "repeated-assignment", "patching"),
    "m_cycles": ("approx", "tour-split", "geometric", "random-chords", "shifted-chords", "best-chords", "exact"),
    "max_tsp": ("approx", "kites", "serdyukov", "cycle-cover", "geometric", "exact"),
}
"""For each kind of problem, the keys of the ``METHODS`` table in the package of that name."""

ALL_METHODS = tuple(dict.fromkeys(name for names in METHODS.values() for name in names))


_CUT_FAMILIES = {
    "lifted-cycles": "lifted_cycles.LiftedCycles",
    "2-matching": "blossoms.TwoMatching",
    "zero-half": "zero_half.ZeroHalf",
}
"""Each cut family's file and class in ``separation/``."""

CUT_FAMILIES = tuple(_CUT_FAMILIES)
"""The names that ``cuts`` takes, and that can follow a bound's name after a ``+``."""


def cut_family_name(name: str) -> str:
    """Return a cut family's name as `CUT_FAMILIES` spells it."""
    if (spelt := name.strip().lower().replace("_", "-").replace("two-", "2-")) not in CUT_FAMILIES:
        raise InputError(f"there is no cut family {name!r}; choose from {', '.join(CUT_FAMILIES)}")
    return spelt


def cut_family(name: str) -> "type[CutFamily]":
    """Load one of our cut families by its name."""
    file, _, class_name = _CUT_FAMILIES[cut_family_name(name)].partition(".")
    family: type[CutFamily] = getattr(import_module(f"cyclecover.separation.{file}"), class_name)
    return family


def problem_kind(instance: Instance, problem: Problem, method: str) -> ProblemKind:
    """Return the kind of problem that a request is, or refuse a method that does not apply and name those that do."""
    if method not in ALL_METHODS:
        raise InputError(f"there is no method {method!r}; choose from {', '.join(ALL_METHODS)}")
    kinds: list[ProblemKind] = ["k_cycles"]
    if problem.m is not None:
        kinds = ["m_cycles"]
    elif problem.maximize and problem.k == 1 and problem.roots is None:
        if problem.undirected_cycles(instance):
            kinds = ["max_tsp", "k_cycles"]
        elif method in METHODS["max_tsp"] and method not in METHODS["k_cycles"]:
            require_symmetric(instance, f"the method {method}", "use --method exact or patching")
            raise InputError(f"the method {method} needs at least 3 vertices; use --method exact")
    for kind in kinds:
        if method in METHODS[kind]:
            return kind
    serves = " or ".join(_FLAGS[kind] for kind, names in METHODS.items() if method in names)
    raise InputError(f"the method {method} is for {serves}, not for the {problem}; use {', '.join(METHODS[kinds[0]])}")


_FLAGS: dict[ProblemKind, str] = {
    "k_cycles": "at most k directed cycles (-k)",
    "m_cycles": "exactly m undirected cycles (-m)",
    "max_tsp": "Max TSP (--max alone)",
}
