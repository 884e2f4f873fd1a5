"""Small files of each kind, and the costs that they hold."""

import io
import random
import zipfile
from math import inf

import numpy as np
import openpyxl

COSTS = [[inf, 3.5, 7, 1200], [2, inf, 0, 6], [9, 1.25, inf, -5], [inf, 6, 2, inf]]
NAMES = ("Zürich", "Genève", "Bern", "Köln")
MATRIX = "0,3.5,7,1200\n2,0,0,6\n9,1.25,0,-5\ninf,6,2,0\n"
LABELLED = f",{','.join(NAMES)}\n" + "".join(f"{n},{row}\n" for n, row in zip(NAMES, MATRIX.split(), strict=True))
EDGES = "source,target,weight\n" + "".join(
    f"{NAMES[i]},{NAMES[j]},{cost}\n" for i, row in enumerate(COSTS) for j, cost in enumerate(row) if cost != inf
)
POINTS = "name,x,y\nZürich,0,0.5\nGenève,3,4.5\nBern,-4,7\nKöln,1200,5\n"
TABLES = {"matrix": MATRIX, "labelled": LABELLED, "edges": EDGES, "points": POINTS}


def explicit(numbers, n=3, layout="FULL_MATRIX", kind="ATSP"):
    return (
        f"NAME: sample\nTYPE: {kind}\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nEOF\n"
    )


def coordinates(points, weight_type="EUC_2D"):
    rows = "".join(f"{node} {' '.join(map(str, point))}\n" for node, point in enumerate(points, start=1))
    header = f"NAME: sample\nTYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {weight_type}\n"
    return f"{header}NODE_COORD_SECTION\n{rows}EOF\n"


def npy(array):
    saved = io.BytesIO()
    np.save(saved, array)
    return saved.getvalue()


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def rewritten(book, part, change):
    """A workbook with other XML in the parts whose names hold ``part``."""
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return saved.getvalue()


def with_shared_strings(book, items):
    """A workbook with the part in which Excel keeps the text of all sheets."""
    kind = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = b'<Override PartName="/xl/sharedStrings2.xml" ContentType="%s"/><Override' % kind
    saved = io.BytesIO(rewritten(book, "Content_Types", lambda xml: xml.replace(b"<Override", entry, 1)))
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as archive:
        opening = b'<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        archive.writestr("xl/sharedStrings2.xml", opening + items + b"</sst>")
    return saved.getvalue()


def random_costs(n, symmetric=False):
    """Whole costs from 10 to 99, with 0 on the diagonal."""
    costs = np.random.default_rng(n).integers(10, 100, (n, n))
    np.fill_diagonal(costs, 0)
    return np.triu(costs) + np.triu(costs).T if symmetric else costs


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def with_totals(costs, word):
    """The rows of a pivot table."""
    names, sums = [*"abcdefgh"[: len(costs)], word], [[*row, sum(row)] for row in costs]
    sums.append([sum(column) for column in zip(*sums, strict=True)])
    return [["from", *names], *([name, *row] for name, row in zip(names, sums, strict=True))]


def holds(instance, costs):
    """Whether the instance has these costs off the diagonal."""
    return np.array_equal(instance.costs, np.where(np.eye(len(costs), dtype=bool), inf, costs))


_SPLINTERS = (
    *b"0 1 -1 9999999999 1e999 -inf nan inf , ; \" ' : . # = _ EOF x source [ ] { } true * ( )".split(),
    *(b"\n", b"\r", b"\t", b" ", b"\0", b"\xff", b"\xc2\xa0", b"\xc2\xb2", b"\xef\xbb\xbf", b"9" * 5000, b""),
)


def mutations(original, count, seed):
    """Yield copies with a few bytes, words or lines changed, dropped, repeated or swapped."""
    rng = random.Random(seed)
    for _ in range(count):
        data = original
        for _ in range(rng.randint(1, 3)):
            at, lines = rng.randint(0, len(data)), data.split(b"\n")
            line = rng.randrange(len(lines))
            data = rng.choice(
                [
                    data[:at] + rng.choice(_SPLINTERS) + data[at + rng.choice([0, 1, 1, 3, 8]) :],
                    data[:at] + rng.choice(_SPLINTERS) + data[at + 1 :],
                    data[:at] + rng.randbytes(1) + data[at + 1 :],
                    data[:at],
                    b"\n".join(lines[:line] + lines[line + 1 :]),
                    b"\n".join([*lines[:line], rng.choice(lines), *lines[line + rng.randint(0, 1) :]]),
                ]
            )
        yield data
