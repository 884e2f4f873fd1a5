"""Step 7's one search: colour a few edges again by backtracking, leaving all others as they are."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from cyclecover.clock import Clock
from cyclecover.rounding.kites.colouring import PathColouring
from cyclecover.support.arrays import Link

NODE_LIMIT = 2000


def recolour(
    colouring: PathColouring, needs: Mapping[Link, int], palette: Sequence[int], clock: Clock, node_limit: int
) -> bool:
    """Give each edge as many colours of the palette as it needs. On failure the old colours are back in place."""
    old = {link: colouring.colours(link, palette) for link in needs}
    for link, colours in old.items():
        colouring.remove(link, colours)
    if _search(colouring, {link: need for link, need in needs.items() if need}, palette, clock, node_limit):
        return True
    for link, colours in old.items():
        colouring.add(link, colours)
    return False


def _search(
    colouring: PathColouring, waiting: dict[Link, int], palette: Sequence[int], clock: Clock, node_limit: int
) -> bool:
    # An explicit stack, since a wide neighbourhood has more edges than Python allows nested calls.
    trail: list[tuple[Link, tuple[int, ...], Iterator[tuple[int, ...]]]] = []
    for _ in range(node_limit):
        if not waiting:
            break
        clock.check()
        link, options = _tightest_edge(colouring, waiting, palette)
        while (colours := next(options, None)) is None:
            if not trail:
                return False
            link, tried, options = trail.pop()
            colouring.undo(link, tried)
            waiting[link] = len(tried)
        colouring.add(link, colours)
        trail.append((link, colours, options))
        del waiting[link]
    if waiting:
        for link, tried, _options in reversed(trail):
            colouring.undo(link, tried)
    return not waiting


def _tightest_edge(
    colouring: PathColouring, waiting: dict[Link, int], palette: Sequence[int]
) -> tuple[Link, Iterator[tuple[int, ...]]]:
    """Return the edge with the fewest colours to spare, and its sets of colours, the least used ones first."""
    allowed = {link: [colour for colour in palette if colouring.allows(link, colour)] for link in waiting}
    link = min(waiting, key=lambda link: (len(allowed[link]) - waiting[link], -waiting[link], link))
    load = {colour: colouring.load(link, colour) for colour in allowed[link]}
    options = combinations(allowed[link], waiting[link])
    return link, iter(sorted(options, key=lambda colours: sum(load[colour] for colour in colours)))
