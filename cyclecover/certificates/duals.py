"""From a certificate's duals to the bound that they prove."""

from fractions import Fraction
from typing import Any

from cyclecover.certificates.directed_duals import directed_bound
from cyclecover.certificates.evidence import entry, require
from cyclecover.certificates.tour_duals import gadget_bound, matching_bound
from cyclecover.certificates.undirected_duals import undirected_bound
from cyclecover.instance import Instance
from cyclecover.optimality import sharpen
from cyclecover.problem import Problem

_RELAXATIONS = {
    "directed": directed_bound,
    "undirected": undirected_bound,
    "matching": matching_bound,
    "kite-gadgets": gadget_bound,
}


def bound_from_duals(instance: Instance, problem: Problem, duals: Any) -> Fraction:
    """Return the bound on the problem's optimum that the duals prove, whatever solver made them."""
    relaxation = entry(duals, "relaxation")
    require(isinstance(relaxation, str) and relaxation in _RELAXATIONS, "the duals are of no known relaxation")
    return sharpen(instance, _RELAXATIONS[relaxation](instance, problem, duals), problem.maximize)
