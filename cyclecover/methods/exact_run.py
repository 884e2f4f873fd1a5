"""What the exact methods for k and for m cycles share: the incumbent, the best bounds, and the restarts."""

from collections import Counter
from collections.abc import Callable, Sequence

from cyclecover.errors import ensure
from cyclecover.exact.incumbent import Incumbent
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.exact.twins import may_have_twins
from cyclecover.methods.proofs import strongest
from cyclecover.methods.start_tour import without_revisits
from cyclecover.methods.task import Proof, Search, Task
from cyclecover.models.formulation import Prices
from cyclecover.support.arrays import Cycles, FloatArray, Link

SHORT_PATH_VERTICES = 200
"""Up to this many vertices, the search's own LP on all links is quicker than a relaxation in Pyomo before it."""


class ExactRun:
    """The state of one exact solve, from which an outcome can be taken at any moment. Subclasses add the stages.

    Attributes
    ----------
    sign
        −1 for a maximum. The incumbent and the searches always minimise, so their numbers are the true ones times this.
    proof
        The duals with the best bound so far.
    searched
        The search with the best bound so far.
    work, tree
        The counts of all searches together, and the first nodes of the last tree.
    from_scratch
        Whether the run takes the short path, on which branch-and-cut starts at once and its root gives the duals.
        That root has another LP for walks, further rows or merged vertices. For several cycles without roots, it
        misses some subtour rows, and so would give weaker duals.
    """

    def __init__(self, task: Task, expand: Callable[[Cycles], Cycles] | None = None) -> None:
        self.task, self.clock = task, task.clock
        self.sign = -1 if task.problem.maximize else 1
        admits = None if task.user_rows is None else task.user_rows.admits
        self.incumbent = Incumbent(task.instance, task.problem.maximize, expand, admits, task.clock)
        self.proof: Proof | None = None
        self.searched: SearchResult | None = None
        self.work: Counter[str] = Counter()
        self.tree: tuple[TreeNode, ...] = ()
        is_plain = not (task.problem.walks or task.user_rows or task.families)
        is_rooted = task.problem.cycle_limit(task.instance) == 1 or isinstance(task.problem.roots, tuple)
        is_small = task.instance.n <= SHORT_PATH_VERTICES
        self.from_scratch = is_plain and is_rooted and is_small and not may_have_twins(task.instance.costs)

    @property
    def infeasible(self) -> bool:
        """Whether a search has shown that there is no cover."""
        return self.searched is not None and self.searched.bound is None

    @property
    def settled(self) -> bool:
        """Whether the incumbent is proven optimal, or the problem infeasible."""
        if self.searched is not None and (
            self.searched.bound is None or self.incumbent.settled_by(self.searched.bound)
        ):
            return True
        return self.settled_by_duals

    @property
    def why_undecided(self) -> str | None:
        """A note that names the user's worst row, for a run that has ended with a gap; None without such rows."""
        user_rows = self.task.user_rows
        return user_rows.why_undecided() if user_rows is not None and user_rows.system.rows else None

    def leaves_short_path(self) -> bool:
        """Turn to the usual stages, and say so, if the short path has ended with a gap and time is left.

        That happens to costs of very different sizes, which a search can only tell apart with good prices.
        """
        if leaves := self.from_scratch and not (self.settled or self.clock.expired):
            self.from_scratch = False
        return leaves

    def take_start(self) -> None:
        """Make the user's start, if there is one, the first incumbent. For walks, ``expand`` must be ready."""
        if (start := self.task.start_cover) is not None:
            self.incumbent.offer(without_revisits(start) if self.task.problem.walks else start)

    @property
    def settled_by_duals(self) -> bool:
        """Whether the incumbent is proven optimal without the help of any search."""
        return self.proof is not None and self.incumbent.settled_by(self.sign * self.proof.bound)

    def take_proof(self, proof: Proof) -> None:
        """Keep some duals if their bound is the best so far."""
        self.proof = strongest(self.task, self.proof, proof)
        self.incumbent.show(self.sign * self.proof.bound)

    def take_search(self, name: str, result: SearchResult) -> bool:
        """Count a search's work. Keep its result, and say so, if its bound is the best so far."""
        self.work.update(result.statistics)
        self.tree = result.tree or self.tree
        ensure(result.bound is not None or self.incumbent.cycles is None, "no search rules out a cover that is at hand")
        earlier = None if self.searched is None else self.searched.bound
        if improves := earlier is None or result.bound is None or result.bound > earlier:
            self.searched = result
            self.incumbent.show(result.bound)
        return improves

    def search_with_restarts(self, name: str, search: Callable[[], SearchResult]) -> None:
        """Run a search, and run it again for as long as it ends with a better cover but without a proof.

        A search scales its costs to the gap that it starts with. A better cover narrows that gap and rules out more
        links of huge cost, so the next search can tell finer differences apart.
        """
        while True:
            self.clock.check()
            before = self.incumbent.value
            with self.clock.stage(name):
                self.take_search(name, result := search())
            if self.settled or self.incumbent.value == before or result.gave_up:
                return

    def search_input(
        self, costs: FloatArray, prices: Prices, core: Sequence[Link] = (), subtours: Sequence[Sequence[int]] = ()
    ) -> SearchInput:
        """Return what a search is given."""
        task = self.task
        return SearchInput(
            task.instance,
            task.problem,
            costs,
            prices,
            self.incumbent,
            task.clock,
            task.seed,
            core,
            subtours,
            task.user_rows,
            task.proof_room,
            families=task.families,
            from_scratch=self.from_scratch,
        )

    def search_evidence(self, kind: str) -> Search | None:
        """Return the best search's claim in the problem's own sense, if any search has run."""
        if self.searched is None:
            return None
        bound = None if self.searched.bound is None else self.sign * self.searched.bound
        return Search(kind, bound, dict(self.work), self.searched.proof)
