"""The bounds by name. Importing this loads no solver."""

from collections.abc import Collection, Iterable

from cyclecover.comparison.definition import Definition
from cyclecover.comparison.directed_bounds import AssignmentBound, BestRooted, Compact, Flow, MultiFlow, Ordered, Rooted
from cyclecover.comparison.paper_names import IN_PAPERS, our_name
from cyclecover.comparison.undirected_bounds import CycleColumns, Matching, Subtour, TwoFactor
from cyclecover.errors import InputError
from cyclecover.methods.catalogue import cut_family_name

_STANDARD: dict[str, Definition] = {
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

BOUNDS = tuple(_STANDARD)
"""The rows of a table when none is named, in the order in which they run, the slow ones last."""

_ONLY_WHEN_NAMED = (
    Compact("sarin-sherali-bhootra-2", "SarinSheraliBhootra2Model", size=lambda n, arcs: 2 * n * n, one_tour=True),
    Compact("finke-claus-gunn", "FinkeClausGunnModel", size=lambda n, arcs: 3 * arcs, one_tour=True),
    Compact("fox-gavish-graves", "FoxGavishGravesModel", size=lambda n, arcs: n * arcs, one_tour=True),
    Compact("picard-queyranne", "PicardQueyranneModel", size=lambda n, arcs: n * arcs, one_tour=True),
    Compact("sherali-sarin-tsai", "SheraliSarinTsaiModel", size=lambda n, arcs: n * (arcs + n), one_tour=True),
)
DEFINITIONS = _STANDARD | {definition.name: definition for definition in _ONLY_WHEN_NAMED}


def known_name(name: object, models: Collection[str] = ()) -> str:
    """Return a row's name as tables spell it: one of ``models`` or of ours, then ``+`` and any cut families."""
    first, *families = map(str.strip, name.split("+")) if isinstance(name, str) else [""]
    if first not in models:
        if (first := our_name(first)) not in DEFINITIONS:
            choices = f"{', '.join([*DEFINITIONS, *models])}, or the literature's {', '.join(IN_PAPERS)}"
            raise InputError(f"there is no bound or model {name!r}; choose from {choices}")
        if first in models:
            raise InputError(f"{name} is our {first}, and your model has that name too; call yours my-{first}")
    return "+".join([first, *dict.fromkeys(map(cut_family_name, families))])


def known_names(only: object, models: Collection[str] = ()) -> list[str]:
    """Read a list of names, or one string with commas."""
    names = only.split(",") if isinstance(only, str) else list(only) if isinstance(only, Iterable) else [only]
    if not names and not models:
        raise InputError("the list of bounds is empty; name at least one, or leave it out to get all")
    return list(dict.fromkeys(known_name(name, models) for name in names))


def model_name(name: object) -> str:
    """Check what a user calls a model. It may take any name outside `BOUNDS`, which then means that model."""
    if not isinstance(name, str) or not name or name != name.strip() or not {"+", ","}.isdisjoint(name):
        raise InputError(f"a model is called {name!r}; give it a name without + or a comma, such as 'mine'")
    if name in BOUNDS:
        raise InputError(f"{name} is the name of one of the standard bounds; call your model something like my-{name}")
    return name
