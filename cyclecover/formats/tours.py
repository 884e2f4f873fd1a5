"""TSPLIB tour files. They number vertices by position, from 1, whatever the instance calls them."""

from collections.abc import Iterable, Iterator

from cyclecover.errors import InputError
from cyclecover.formats.source import Source
from cyclecover.formats.tsplib_sections import Sections, node_number
from cyclecover.instance import Instance
from cyclecover.support.arrays import Cycles
from cyclecover.support.labels import printable


def parse_tour(source: Source, instance: Instance) -> Cycles:
    """Read cycles that together visit every vertex. A vertex may recur, as it does in a walk."""
    sections, n = Sections(source), instance.n
    cycles: Cycles = []
    for section in sections:
        sections.choice("TYPE", ["TOUR"], default="TOUR")
        if section != "TOUR_SECTION":
            raise InputError(f"line {sections.line}: a tour file has no {section}; give a file with a TOUR_SECTION")
        if "DIMENSION" in sections.header and sections.dimension() != n:
            raise InputError(
                f"line {sections.header['DIMENSION'].number}: the tour is for {sections.dimension()} nodes, but "
                f"{printable(instance.name)} has {n}; give the tour of this instance"
            )
        cycles = _cycles(sections.numbers(), n)
    if not cycles:
        raise InputError("the file lists no tour; give a TSPLIB file with nodes in its TOUR_SECTION")
    if missing := sorted(set(range(n)).difference(*cycles)):
        raise InputError(
            f"line {sections.line}: the tour visits {n - len(missing)} of the {n} nodes expected; "
            f"add the others, such as node {missing[0] + 1}"
        )
    return cycles


def _cycles(lines: Iterable[tuple[int, list[str]]], n: int) -> Cycles:
    cycles: Cycles = [[]]
    for line, words in lines:
        for word in words:
            if word != "-1":
                cycles[-1].append(node_number(word, n, line) - 1)
            elif cycles[-1]:
                cycles.append([])
            elif len(cycles) == 1:
                raise InputError(f"line {line}: -1 ends a tour that has no nodes; remove it")
    # Some programs close a cycle by repeating its first node.
    return [cycle[:-1] if len(cycle) > 1 and cycle[0] == cycle[-1] else cycle for cycle in cycles if cycle]


def tour_text(instance: Instance, cycles: Cycles, comment: str) -> Iterator[str]:
    """Yield the lines of a tour file, with -1 after each cycle and one more to end the section."""
    yield f"NAME : {printable(instance.name)}.tour\nCOMMENT : {printable(comment)}\nTYPE : TOUR\n"
    yield f"DIMENSION : {instance.n}\nTOUR_SECTION\n"
    for cycle in cycles:
        yield "".join(f"{vertex + 1}\n" for vertex in cycle) + "-1\n"
    yield "-1\nEOF\n"
