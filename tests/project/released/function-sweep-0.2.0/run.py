"""A sweep whose models are functions. Their hashes take in each of our names that they use, such as `CutLoop`."""

import pyomo.environ as pyo

import cyclecover as cc
from cyclecover.comparison import Bound
from cyclecover.formats import InputWarning
from cyclecover.models import AssignmentModel, SubtourModel
from cyclecover.separation import CutLoop, Point, directed_loop, with_constraints

USED = (Bound, CutLoop, InputWarning, Point, cc.bounds, cc.compare, with_constraints)


def assignment(instance, problem):
    assert USED
    return AssignmentModel(instance.costs).build()


def above_subtour(instance, problem):
    model = AssignmentModel(instance.costs).build()
    least = directed_loop(SubtourModel(instance.costs)).run().value
    model.floor = pyo.Constraint(expr=model.cost.expr >= least)
    return model


if __name__ == "__main__":
    models = {"plain": assignment, "floored": cc.CustomModel(above_subtour)}
    state = cc.sweep({"instances": ["gap.csv"], "bounds": list(models)}, "results.csv", models=models, jobs=1)
    print(state.performed, state.earlier)
