"""What the checker has to say."""

import textwrap
from dataclasses import dataclass
from html import escape

from cyclecover.support.labels import printable


@dataclass(frozen=True)
class Verdict:
    """What the checker proved, what it cannot check, and the first claim that it rejected, if any.

    Attributes
    ----------
    problem
        The problem that the result claims to answer, in words.
    complete
        Whether the status, the value and the bound are all proven, and nothing was rejected. That is never so for the
        status ``no_solution``, which answers nothing.
    """

    proven: tuple[str, ...]
    unchecked: tuple[str, ...]
    rejected: tuple[str, ...]
    problem: str = ""
    complete: bool = False

    @property
    def ok(self) -> bool:
        """Whether nothing was rejected. Ask for ``complete`` before quoting the result."""
        return not self.rejected

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        groups = {
            "problem": filter(None, [self.problem]),
            "proven": self.proven,
            "not checked": self.unchecked,
            "REJECTED": self.rejected,
        }
        lines = [
            textwrap.fill(printable(sentence), 110, initial_indent=f"{name:<13}", subsequent_indent=" " * 13)
            for name, sentences in groups.items()
            for sentence in sentences
        ]
        accepted = "Accepted, except for what is listed as not checked." if self.unchecked else "Accepted."
        return "\n".join([*lines, accepted if self.ok else "Rejected."])

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"
