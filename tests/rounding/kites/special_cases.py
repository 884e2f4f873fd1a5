"""Counts the special cases of the colouring's proof as runs meet them, by watching the functions that handle them."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from cyclecover.rounding.kites import exchange, walks
from cyclecover.rounding.kites.parents import _Family
from cyclecover.rounding.kites.strands import StrandKind
from cyclecover.rounding.kites.three_colouring import _Labelling
from cyclecover.rounding.kites.two_colouring import _Walker

# Each case, with the seed, size and shape of a random structure that meets it.
EXAMPLES = {
    "X that cannot be a sink": (5, 11, "mixed"),
    "flip": (3, 9, "mixed"),
    "foot without a tail": (1, 7, "kites"),
    "odd walk matched": (4, 10, "triangles"),
    "own target": (11, 10, "mixed"),
    "own target, then its partner": (47, 11, "mixed"),
    "ring of trails": (38, 9, "mixed"),
    "ring of twins": (0, 6, "triangles"),
    "ring that closes at a kite": (1, 7, "kites"),
    "ring that closes at a tail": (166, 11, "kites"),
    "ring through tails, one pair": (2, 8, "kites"),
    "ring through tails, several pairs": (114, 15, "kites"),
    "short trail, flipped": (48, 9, "mixed"),
    "short trail, not flipped": (95, 10, "kites"),
    "strand of kind B": (59, 9, "kites"),
    "strand of kind B, backwards": (507, 18, "triangles"),
    "tail with a label missing": (72, 18, "mixed"),
    "two-side move": (97, 12, "mixed"),
    "walk of two partners": (182, 6, "triangles"),
    "walk of two partners, after a sink": (33, 9, "triangles"),
}


def _step(_, walker, element, *__, **keywords):
    if walker.colours[element.kite][element.strand].flipped:
        yield "flip"
    if walker._kind(element) is StrandKind.B:
        yield "strand of kind B, backwards" if keywords.get("backwards") else "strand of kind B"


def _from_source(_, walker, trail):
    yield "ring of trails" if walker._plans[trail[-1].kite].can_be_sink else "X that cannot be a sink"


def _towards_sink(_, walker, trail):
    kite = trail[-1].kite
    if (target := walks.WalkElement(kite, walker._plans[kite].target)) in trail:
        partner_follows = walker._are_p_partners(target, trail[trail.index(target) + 1])
        yield "own target, then its partner" if partner_follows else "own target"


def _short_trail(_, walker, partner, *__):
    yield "short trail, flipped" if walker.colours[partner.kite][partner.strand].flipped else "short trail, not flipped"


def _short_walk(_, walker, walk):
    kite = next(kite for kite, strand in walk if walker.apart.get(kite) == strand)
    yield "walk of two partners" if walker._plans[kite].x is None else "walk of two partners, after a sink"


def _ring_of_tails(_, family, ring):
    pairs = {family.tail_colours[kite] for kite in ring}
    yield "ring through tails, one pair" if len(pairs) == 1 else "ring through tails, several pairs"


def _start_ring(_, family, first, last):
    yield "ring that closes at a tail" if family._child_at_tail.get(last) == first else "ring that closes at a kite"


def _exchange(moves, skeleton, *_):
    if any(move.to_first for move in moves.values()):
        yield "two-side move"
    if any(kite[0] not in skeleton.mate for kite in moves):
        yield "foot without a tail"


# The function to watch, and what names the cases from its result and its arguments.
_WATCHED = [
    (exchange, "match_odd_walks", lambda matched, *_: ["odd walk matched"] * len(matched)),
    (exchange, "colour_second_graph", _exchange),
    (_Walker, "_step", _step),
    (_Walker, "colour_from_source", _from_source),
    (_Walker, "colour_towards_sink", _towards_sink),
    (_Walker, "_end_short_trail", _short_trail),
    (_Walker, "_alternate", lambda *_: ["walk of kind A alone"]),
    (_Walker, "_colour_short_walk", _short_walk),
    (_Labelling, "label_with_tails_last", lambda special, *_: ["tail with a label missing"] * len(special)),
    (_Family, "_fix_ring_of_twins", lambda *_: ["ring of twins"]),
    (_Family, "_fix_ring_of_tails", _ring_of_tails),
    (_Family, "_start_ring", _start_ring),
]


@contextmanager
def recording_cases():
    """Yield a counter of the cases that runs meet inside the block."""
    met = Counter()

    def watching(function, name_cases):
        def watched(*arguments, **keywords):
            result = function(*arguments, **keywords)
            met.update(name_cases(result, *arguments, **keywords))
            return result

        return watched

    with ExitStack() as stack:
        for owner, name, name_cases in _WATCHED:
            stack.enter_context(patch.object(owner, name, watching(getattr(owner, name), name_cases)))
        yield met
