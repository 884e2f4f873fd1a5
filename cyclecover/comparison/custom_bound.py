"""A user's model as a bound like any other."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cyclecover.comparison.custom import CustomModel
from cyclecover.comparison.definition import Definition, Setup

if TYPE_CHECKING:
    from cyclecover.comparison.request import Request


@dataclass
class Custom(Definition):
    """A user's model. It is told the problem, so it applies to every one; and only its author knows how large it is."""

    model: CustomModel
    name: str = "model"
    on_edges = None
    revisits = True

    def __post_init__(self) -> None:
        self.heuristic = self.model.heuristic

    def why_not(self, request: Request) -> str | None:
        return None

    def why_impossible(self, request: Request, *, whole: bool) -> str | None:
        return None

    def setup(self, request: Request) -> Setup:
        from cyclecover.models.user_model import UserModel

        build, separate, task = self.model.build, self.model.separate, request.task
        model = UserModel(self.name, build, separate, request.unrestricted, task.problem, request.arc_costs, task.clock)
        model.forced_links = request.forced_edges
        if request.extended:
            model.require_links("a rule or a cut family")
        return Setup(model, [])
