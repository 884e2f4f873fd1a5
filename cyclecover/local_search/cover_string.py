"""A cover written as a string: a character for each vertex, and `BREAK` before, between and after the cycles.

Python finds, cuts and reverses strings at the speed of C, and a string never changes. So a search needs no table of
positions, and it takes a move back by keeping the older string.
"""

from cyclecover.support.arrays import Cycles

BREAK = "\0"
"""Vertex v is the character ``chr(v + 1)``, and the search calls it by that number, its code."""


def written(cycles: Cycles) -> str:
    """Write a cover as a string."""
    return BREAK + "".join("".join([chr(vertex + 1) for vertex in cycle]) + BREAK for cycle in cycles)


def rings(text: str) -> list[str]:
    """List the cycles of a written cover."""
    return text.split(BREAK)[1:-1]


def read(text: str) -> Cycles:
    """Return the cycles, each from its lowest vertex, and in the order of those."""
    cycles = []
    for ring in rings(text):
        lowest = ring.index(min(ring))
        cycles.append([ord(letter) - 1 for letter in ring[lowest:] + ring[:lowest]])
    return sorted(cycles)


def opened(text: str, letter: str) -> tuple[str, str]:
    """Return the cycle through a vertex as a path that starts there, and the other cycles."""
    at = text.find(letter)
    left, right = text.rfind(BREAK, 0, at), text.find(BREAK, at)
    return text[at:right] + text[left + 1 : at], text[:left] + text[right:]


def turned(path: str) -> str:
    """Run the cycle of an opened path the other way round, from the same first vertex."""
    return path[0] + path[:0:-1]
