"""Showing rules and cut functions the graph that the user gave.

Models are stated on a graph with the side constraints built in: forbidden links are gone, and an open path has added
vertices. A user's function was written for the original graph, and gets that in ``solve``. So it does here too.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import wraps

import numpy as np
import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name

from cyclecover.comparison.request import Request
from cyclecover.lp.point import Oracle, Point
from cyclecover.models.cuts import Cut
from cyclecover.models.formulation import Formulation, Model
from cyclecover.models.user_rules import Rule
from cyclecover.separation.user_cuts import CheckedOracle, without_added_vertices


def rule_on_users_graph(rule: Rule, request: Request, formulation: Formulation) -> Rule:
    """While the rule runs, hide a path's added vertices, and give each link that was removed a variable held at 0."""
    if request.task.instance is request.instance:
        return rule
    n = request.instance.n
    removed = np.isfinite(request.instance.costs) & np.isinf(request.task.instance.costs[:n, :n])
    closed = (
        [] if formulation.as_written else np.argwhere(removed if formulation.directed else np.triu(removed)).tolist()
    )

    @wraps(rule)
    def on_users_graph(model: Model) -> object:
        if not hasattr(model, "closed_x"):
            model.closed_x = pyo.Var(pyo.Set(initialize=list(map(tuple, closed)), dimen=2), domain=pyo.NonNegativeReals)
            model.closed_links = pyo.Constraint(model.closed_x.index_set(), rule=lambda m, *link: m.closed_x[link] == 0)
        x = {link: each for link, each in (*model.x.items(), *model.closed_x.items()) if max(link) < n}
        shown = {
            "vertices": pyo.RangeSet(0, n - 1),
            "links": pyo.Set(initialize=sorted(link for link in x if link[0] != link[1]), dimen=2),
            "x": pyo.Reference(x),
        }
        hidden = {name: model.component(name) for name in shown}
        for name, component in hidden.items():
            _rename(model, component, unique_component_name(model, f"all_{name}"))
            model.add_component(name, shown[name])
        returned = rule(model)
        model.del_component("x")
        for name, component in hidden.items():
            if name != "x":
                _rename(model, shown[name], unique_component_name(model, f"own_{name}"))
            _rename(model, component, name)
        return returned

    return on_users_graph


def _rename(model: Model, component: object, name: str) -> None:
    model.del_component(component)
    model.add_component(name, component)


class OracleOnUsersGraph(CheckedOracle):
    """A family that sees no link at a path's added vertices, and whose rows get no coefficient there."""

    def __init__(self, oracle: Oracle, formulation: Formulation, request: Request) -> None:
        seen = copy.copy(formulation)
        seen.n = seen.size = request.instance.n
        super().__init__(oracle, seen)
        self._joint = request.reduction.joint

    def __call__(self, point: Point) -> Iterator[Cut]:
        for cut in super().__call__(without_added_vertices(point, self.formulation.n)):
            crossing = [(v, added, term) for term in cut.terms for v in term.vertices for added in self._joint]
            links = [(v, added, -term.leaving) for v, added, term in crossing if term.leaving]
            if self.formulation.directed:
                links += [(added, v, -term.entering) for v, added, term in crossing if term.entering]
            self.cuts[-1] = replace(cut, links=(*cut.links, *links))
            yield self.cuts[-1]
