"""Tables of text as Markdown and LaTeX, in which names stay text."""

from dataclasses import dataclass

from cyclecover.comparison.grid import engine_note, latex_text, markdown_text


@dataclass(frozen=True)
class SummaryTable:
    """A caption, a header and rows. The first ``labels`` columns are aligned left, and the others right."""

    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    labels: int

    def to_markdown(self) -> str:
        """Write the caption and a table that is also aligned as plain text."""
        grid = [[markdown_text(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(3, *map(len, column)) for column in zip(*grid, strict=True)]
        sides = ["<" if column < self.labels else ">" for column in range(len(widths))]
        grid.insert(1, ["-" * (width - 1) + "-:"[side == ">"] for width, side in zip(widths, sides, strict=True)])
        lines = [
            " | ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True))
            for row in grid
        ]
        return f"{self.caption}\n\n" + "".join(f"| {line} |\n" for line in lines)

    def to_latex(self) -> str:
        """Write a floating table that needs no package."""
        header, *rows = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.header, *self.rows))
        columns = "l" * self.labels + "r" * (len(self.header) - self.labels)
        note = engine_note([self.caption, *self.header, *(cell for row in self.rows for cell in row)])
        opening = [*note, r"\begin{table}", r"\centering", rf"\caption{{{latex_text(self.caption)}}}"]
        body = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"]
        return "\n".join([*opening, *body, r"\end{table}", ""])
