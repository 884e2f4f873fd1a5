"""A cover stored as a string: a character for each vertex, and `BREAK` before, between and after the cycles.

Vertex v is the character ``chr(v + 1)``, and the number v + 1 is called its *code*. The code 0 is `BREAK`. With
letters for the vertices and a bar for the break, the cycles a → b → c → a and d → e → d are

    |abc|de|

A move cuts and joins such strings. To open the cycle through b is to turn it into the path ``bca``, which leaves
``|de|`` for the rest. Appending ``ed`` to that path merges the two cycles into ``|bcaed|``, and reversing its end to
get ``|bcdea|`` is a 2-opt move.

Python finds, slices and reverses strings at the speed of C. So the search needs no table of positions, which it would
have to update in a Python loop. And since a string never changes, a move is taken back by keeping the older string.

>>> text = written([[0, 1, 2], [3, 4]])
>>> path, rest = opened(text, chr(1 + 1))
>>> [ord(letter) - 1 for letter in path], read(rest)
([1, 2, 0], [[3, 4]])
"""

from cyclecover.support.arrays import Cycles

BREAK = "\0"


def written(cycles: Cycles) -> str:
    """Write a cover as a string."""
    return BREAK + "".join("".join([chr(vertex + 1) for vertex in cycle]) + BREAK for cycle in cycles)


def rings(text: str) -> list[str]:
    """List the cycles of a written cover. A *ring* is one cycle as a string, without a break."""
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
