"""The bounds by name. Importing this loads no solver."""

from collections.abc import Collection, Iterable

from cyclecover.comparison.definition import Definition
from cyclecover.comparison.directed_bounds import AssignmentBound, BestRooted, Compact, Flow, MultiFlow, Ordered, Rooted
from cyclecover.comparison.undirected_bounds import CycleColumns, Matching, Subtour, TwoFactor
from cyclecover.errors import InputError
from cyclecover.methods.catalogue import cut_family_name

DEFINITIONS: dict[str, Definition] = {
    definition.name: definition
    for definition in (
        AssignmentBound(),
        Matching(),
        TwoFactor(),
        Subtour(),
        Ordered(),
        Rooted(),
        Compact("mtz", "MTZModel"),
        Compact("desrochers-laporte", "DesrochersLaporteModel"),
        CycleColumns(),
        BestRooted(),
        Flow("single-flow", "SingleFlowModel", size=lambda n, arcs: 2 * arcs),
        MultiFlow("multi-flow", "MultiFlowModel", size=lambda n, arcs: n * arcs),
        Compact("sherali-driscoll", "SheraliDriscollModel", 50, lambda n, arcs: 2 * n * n, one_tour=True),
        Compact("gouveia-pires", "GouveiaPiresModel", 25, lambda n, arcs: 2 * n * n, one_tour=True),
        Compact("sarin-sherali-bhootra", "SarinSheraliBhootraModel", 25, lambda n, arcs: 2 * n * n, one_tour=True),
    )
}

BOUNDS = tuple(DEFINITIONS)
"""In the order in which they run, the slow ones last."""


def known_name(name: object, models: Collection[str] = ()) -> str:
    """Return a row's name as tables spell it: one of `BOUNDS` or of ``models``, then ``+`` and any cut families."""
    first, *families = map(str.strip, name.split("+")) if isinstance(name, str) else [""]
    if first not in models and (first := _spelt(first)) not in BOUNDS:
        raise InputError(f"there is no bound or model {name!r}; choose from {', '.join([*BOUNDS, *models])}")
    return "+".join([first, *dict.fromkeys(map(cut_family_name, families))])


def known_names(only: object, models: Collection[str] = ()) -> list[str]:
    """Read a list of names, or one string with commas."""
    names = only.split(",") if isinstance(only, str) else list(only) if isinstance(only, Iterable) else [only]
    if not names and not models:
        raise InputError("the list of bounds is empty; name at least one, or leave it out to get all")
    return list(dict.fromkeys(known_name(name, models) for name in names))


def model_name(name: object) -> str:
    """Check what a user calls a model."""
    if not isinstance(name, str) or not name or name != name.strip() or not {"+", ","}.isdisjoint(name):
        raise InputError(f"a model is called {name!r}; give it a name without + or a comma, such as 'mine'")
    if name in BOUNDS:
        raise InputError(f"{name} is the name of one of the standard bounds; call your model something like my-{name}")
    return name


def _spelt(name: str) -> str:
    return name.strip().lower().replace("_", "-")
