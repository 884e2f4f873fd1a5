"""A titled table of cells as plain text, Markdown, LaTeX and HTML. In each of them, names stay text."""

import html
import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cyclecover.errors import InputError
from cyclecover.support.labels import printable

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": "$-$",
    "–": "--",
} | {char: "\\" + char for char in "&%$#_{}"}
_IN_PDFLATEX = "ßæøœłıÆØŒŁ\u0300\u0301\u0302\u0303\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
"""The further letters, and the accents, that pdfLaTeX sets without any package."""

_NUMBER = re.compile(r"(-?\d[\d./]*)(?:e([-+]\d+))?(%?)(\*?)")
_RULES = "".join(rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom"))
"""With these, a table that is written for booktabs also compiles without it."""


@dataclass(frozen=True)
class Grid:
    """The first column holds names, aligned left. The others hold figures, or a word for a missing one."""

    title: str
    header: Sequence[str]
    body: Sequence[Sequence[str]]
    remarks: Sequence[str] = ()

    def to_text(self) -> str:
        """Align the cells, and put the remarks below them."""
        lines = [printable(self.title), ""] if self.title else []
        lines += ["  ".join(cells).rstrip() for cells in _aligned([map(printable, row) for row in self._rows])]
        remarks = [
            textwrap.fill(printable(text), 100, subsequent_indent="  ", break_on_hyphens=False) for text in self.remarks
        ]
        return "\n".join([*lines, "", *remarks]).rstrip()

    def to_markdown(self) -> str:
        """Write a table that is also aligned as plain text."""
        header, *body = _aligned([map(markdown_text, row) for row in self._rows], least=3)
        rule = ["-" * (len(cell) - 1) + "-:"[column > 0] for column, cell in enumerate(header)]
        table = "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *body))
        return "\n\n".join(filter(None, [markdown_text(self.title), table, *map(markdown_text, self.remarks)])) + "\n"

    def to_latex(self) -> str:
        """Write a ``tabular`` with the rules of booktabs. The title and the remarks are comments."""
        lines = [f"% {printable(text)}" for text in (self.title, *self.remarks) if text]
        lines += [
            *engine_note(cell for row in self._rows for cell in row),
            _RULES,
            r"\begin{tabular}{l" + "r" * (len(self.header) - 1) + "}",
            r"\toprule",
        ]
        lines += [" & ".join(map(latex_text, self.header)) + r" \\", r"\midrule"]
        lines += [" & ".join([latex_text(name), *map(_latex_figure, cells)]) + r" \\" for name, *cells in self.body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])

    def to_html(self) -> str:
        """Write a table for a notebook."""

        def line(tag: str, cells: Sequence[str]) -> str:
            sides = ["left", *["right"] * (len(cells) - 1)]
            pairs = zip(sides, map(_html, cells), strict=True)
            return f"<tr>{''.join(f'<{tag} style=text-align:{side}>{cell}</{tag}>' for side, cell in pairs)}</tr>"

        body = "".join(line("td", cells) for cells in self.body)
        # The classes tell MathJax to leave dollar signs in names alone.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{_html(self.title)}</p>'
            f"<table><thead>{line('th', self.header)}</thead><tbody>{body}</tbody>"
            f"</table><p>{'<br>'.join(map(_html, self.remarks))}</p></div>"
        )

    @property
    def _rows(self) -> list[Sequence[str]]:
        return [self.header, *self.body]


def _aligned(rows: Iterable[Iterable[str]], least: int = 0) -> list[list[str]]:
    grid = [list(row) for row in rows]
    first, *widths = (max(least, *map(len, column)) for column in zip(*grid, strict=True))
    return [[name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in grid]


def markdown_text(text: str) -> str:
    """Escape what Markdown would act on."""
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", printable(text))


def latex_text(text: str) -> str:
    """Escape what LaTeX would act on."""
    return "".join(_LATEX.get(char, char) for char in printable(text))


def engine_note(cells: Iterable[str]) -> list[str]:
    """Return comment lines that say how to compile a table, if pdfLaTeX's default fonts lack some of its letters."""
    letters = unicodedata.normalize("NFD", latex_text("".join(cells)))
    if all(letter.isascii() or letter in _IN_PDFLATEX for letter in letters):
        return []
    return [
        "% pdfLaTeX lacks some of these letters. Compile with LuaLaTeX or XeLaTeX, and a font that has them.",
        r"% For Greek and Cyrillic, put this in the preamble: \usepackage{fontspec}\setmainfont{DejaVu Serif}",
    ]


def _html(text: str) -> str:
    return html.escape(printable(text))


def _latex_figure(cell: str) -> str:
    if not (parts := _NUMBER.fullmatch(cell)):
        return latex_text(cell)
    number, exponent, percent, star = parts.groups()
    power = rf" \cdot 10^{{{int(exponent)}}}" if exponent else ""
    return f"${number}{power}$" + r"\%" * bool(percent) + r"\rlap{$^*$}" * bool(star)


def shown(value: float) -> str:
    """Write a value with ten significant digits, or with more if it would otherwise lose its decimals."""
    return f"{value:.{min(17, max(10, len(str(int(abs(value)))) + 4))}g}"


def percent(gap: float) -> str:
    """Write a gap so that a tiny one is not taken for none."""
    return f"{100 * gap:.1e}%" if 0 < abs(gap) < 1e-4 else f"{gap:.2%}"


def column_of(values: Sequence[float | str], decimals: int | None = None) -> list[str]:
    """Write numbers with the same decimals: by default none if all are whole, or else two and four digits at least.

    Examples
    --------
    >>> column_of([39, 1457.3333, "stopped"]), column_of([0.5, 0.03125]), column_of([2.0, 3.0])
    (['39.00', '1457.33', 'stopped'], ['0.50000', '0.03125'], ['2', '3'])
    """
    if decimals is not None and (type(decimals) is not int or not 0 <= decimals <= 20):
        raise InputError(f"decimals is {decimals!r}; give a whole number from 0 to 20, or leave it out")
    sizes = [abs(value) for value in values if not isinstance(value, str) and value]
    if decimals is not None:
        form = f".{decimals}f"
    elif sizes and not 1e-4 <= max(sizes) < 1e18:
        form = ".6g"
    elif all(size == int(size) for size in sizes):
        form = ".0f"
    else:
        form = f".{min(8, max(2, 3 - math.floor(math.log10(min(sizes)))))}f"
    return [value if isinstance(value, str) else format(value, form) for value in values]


def pandas_module() -> Any:
    """Import pandas, which the package does not depend on."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas needs pandas; run pip install pandas, or use to_csv") from None
    return pandas
