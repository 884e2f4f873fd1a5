"""What the commands share when they work through a set: the progress bar, the table's form and the exit code."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from cyclecover.cli.progress import progress_bar
from cyclecover.experiments.batches import INTERRUPTED, for_each
from cyclecover.experiments.workers import T
from cyclecover.formats.saved_sets import Failure
from cyclecover.formats.sets import InstanceSet
from cyclecover.instance import Instance
from cyclecover.support.labels import printable


class SetRun:
    """One pass over a set. ``code`` is the highest exit code that its failures call for."""

    def __init__(self, instances: InstanceSet) -> None:
        self.code = 0
        self._instances = instances
        self._width = max(len("instance"), instances.longest_name) + 2
        self._has_rows = False

    def answers(
        self, works: Iterable[Callable[[Instance], T]], jobs: int | None, scheduler: str | None
    ) -> Iterator[tuple[str, T | Failure]]:
        """Yield what `for_each` does, and then say on standard error what was not done."""
        done, total, failures = 0, len(self._instances), []
        with progress_bar() as show:
            show(done, total, "instances")
            for name, answer in for_each(self._instances, works, jobs, scheduler):
                done += answer != INTERRUPTED
                if isinstance(answer, Failure) and answer != INTERRUPTED:
                    failures.append(printable(f"{name}: {answer.cause}"))
                    self.code = max(self.code, answer.code)
                yield name, answer
                show(done, total, "instances")
        if failures:
            print(f"error: {len(failures)} of {total} instances failed; the first is {failures[0]}", file=sys.stderr)
        if done < total:
            print(f"interrupted; {done} of {total} instances were done, and are kept", file=sys.stderr)
            self.code = INTERRUPTED.code

    def print(self, line: str) -> None:
        """Print a line. A reader such as ``head`` may leave early, which must not cut a saved file short."""
        try:
            print(line, flush=True)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def print_row(self, name: str, text: str, header: str = "") -> None:
        """Print an instance's row, and above the first one the header of the other columns."""
        if header and not self._has_rows:
            self.print(f"{'instance':<{self._width}}{header}")
        self._has_rows = True
        self.print(printable(f"{name:<{self._width}}{text}").rstrip())

    def print_summary(self, rows: Mapping[str, str]) -> None:
        """Print the lines under the table that have something to say."""
        lines = (
            f"{name:<13}{printable(text)}"
            for name, text in {"read as": self._instances.read_as, **rows}.items()
            if text
        )
        self.print("\n" * self._has_rows + "\n".join(lines))


def counted(counts: Counter[str]) -> str:
    """List how often each word came up, as in ``98 optimal, 2 feasible``."""
    return ", ".join(f"{count} {word}" for word, count in counts.most_common())


def cell(number: float | None) -> str:
    """Write a weight for a column of the table. A whole one keeps all its digits."""
    return f"{'–' if number is None else number if isinstance(number, int) else format(number, '#.8g'):>14}"
