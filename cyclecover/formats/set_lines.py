"""Text with one instance a line: ``x1 y1 x2 y2 …``, perhaps followed by ``output`` and a tour from 1."""

import re
from collections import Counter
from contextlib import suppress

from cyclecover.errors import InputError
from cyclecover.formats.source import Line, quoted

TOUR_MARK = re.compile(r"\boutput\b", re.IGNORECASE)

_FEWEST_NUMBERS = 8
"""Three points have only one tour, so shorter lines are more likely the rows of some table."""


def holds_data(line: Line) -> bool:
    """Whether a line is neither a comment nor mere separators. A spreadsheet's #N/A is no comment."""
    return not re.match(r"\s*#(#|\s|$)|[\s,;]*$", line.text)


def points_of(text: str, decimal: str | None) -> list[list[float]]:
    """Read the points of one line. Between semicolons, a comma marks decimals."""
    text, numbers = TOUR_MARK.split(text)[0].replace('"', "").strip().rstrip(",;"), []
    if decimal == "," or ";" in text:
        text = text.replace(",", ".")
    for word in re.split("[,;]", text) if re.search("[,;]", text) else text.split():
        try:
            numbers.append(float(word))
        except ValueError:
            raise InputError(f"{quoted(word)} is not a number; write x1 y1 x2 y2 …, or pass --decimal") from None
    if len(numbers) % 2:
        raise InputError(f"the line has {len(numbers)} numbers; give an x and a y for each point")
    return [numbers[start : start + 2] for start in range(0, len(numbers), 2)]


def looks_like_lines(preview: list[Line], decimal: str | None) -> bool:
    """Whether a file's first lines are instances, but for a few bad ones, and not the rows of a damaged matrix."""
    lines, rows = list(filter(holds_data, preview)), []
    for line in lines:
        with suppress(InputError):
            row = [value for point in points_of(line.text, decimal) for value in point]
            if row and TOUR_MARK.search(line.text):
                return True
            if len(row) >= _FEWEST_NUMBERS:
                rows.append(row)
        if not rows:
            # A header makes it a table.
            return False
    # A row or a column of vertex numbers shifts the diagonal, on which a matrix repeats one value.
    for down, right in ((0, 0), (0, 1), (1, 0)):
        diagonal = Counter(row[i + right] for i, row in enumerate(rows[down:]) if i + right < len(row))
        if max(diagonal.values(), default=0) > max(1, diagonal.total() / 2):
            return False
    return len(rows) > 0.6 * len(lines)
