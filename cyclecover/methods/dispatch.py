"""``solve``: check the request, run the method, and conclude."""

from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from importlib import import_module
from numbers import Real
from typing import Any

from cyclecover.clock import Clock, Progress
from cyclecover.errors import InputError
from cyclecover.formats.objects import as_instance
from cyclecover.instance import Instance, minimised
from cyclecover.methods.catalogue import problem_kind
from cyclecover.methods.conclusion import conclude, in_users_terms
from cyclecover.methods.further_rows import FurtherRows
from cyclecover.methods.obstacles import connectivity_obstacle, refuse_unbounded_walks
from cyclecover.methods.proofs import named, named_rows
from cyclecover.methods.start_tour import no_worse_than_start, start_positions, with_start
from cyclecover.methods.task import Outcome, Task
from cyclecover.problem import LabelledLinks, Problem, whole_number
from cyclecover.result import Result
from cyclecover.separation.family import CutFamily, is_provable
from cyclecover.side_constraints import reduce
from cyclecover.support.labels import printable
from cyclecover.support.user_code import function_name


def solve(
    instance: Any,
    *,
    k: int | None = None,
    walks: bool = False,
    roots: Iterable[Hashable] | None = None,
    m: int | None = None,
    lengths: Iterable[int] | None = None,
    maximize: bool = False,
    force: LabelledLinks | None = None,
    forbid: LabelledLinks | None = None,
    open_path: bool = False,
    start: Hashable | None = None,
    end: Hashable | None = None,
    constraints: Iterable[Callable[[Any], object]] = (),
    cuts: Iterable[Callable[[Any], Iterable[Any]] | str | type] = (),
    method: str = "approx",
    proof: bool | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    epsilon: float = 1.0,
    improve: bool = True,
    start_tour: Iterable[Hashable] | Iterable[Iterable[Hashable]] | None = None,
    chains: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a cover and prove a bound on the optimum.

    Parameters
    ----------
    instance
        An `Instance`, or data that makes one: a DataFrame, a networkx graph, an array, a sparse matrix or a dict.
    k, walks, roots
        At most ``k`` directed cycles (by default 1, or the number of roots), revisiting vertices if ``walks``.
        ``roots`` lists vertices of which each cycle must hold one, or is ``"all"`` to try every root set.
    m, lengths
        Exactly ``m`` undirected cycles, some or all of them with the given lengths.
    maximize
        Seek the heaviest cover. On its own this is Max TSP.
    force, forbid
        Pairs of labels: arcs that the cover must, or must not, use. With ``m`` they are edges.
    open_path, start, end
        Seek one path through all vertices, with no closing arc. Naming an end implies ``open_path``.
    constraints, cuts
        The user's own rules and cut families, as in ``bounds``; here a rule may add integer variables too, and a
        family must yield a violated row for every cover that it does not allow. ``cuts`` also takes a name such as
        ``"lifted-cycles"``, or a `CutFamily`; those only strengthen the search. Only ``exact`` takes any of them.
    method
        ``"approx"`` picks the problem's approximation algorithm, ``"exact"`` proves an optimum, and any other
        name runs that algorithm.
    proof
        Whether the certificate holds a search's proof. By default it does where that is cheap and small.
    time_limit
        Seconds after which the best cover and bound so far are returned. Ctrl-C does the same.
    seed
        Breaks ties. Without a time limit, the same seed gives the same result.
    epsilon
        The ε in the ratios of ``laminar`` and ``vygen``.
    improve
        Whether to run local search on the algorithm's cover.
    start_tour
        A tour, walk or path as vertex labels, or a cover as one such list for each cycle. The local search and the
        exact search begin from it, and the result is never worse. With ``m``, ``tour-split`` and ``approx`` take a
        single tour as the one to cut.
    chains
        For ``geometric``: the parameter t, by default the paper's.
    executor
        Spreads the enumeration of root sets over processes or a cluster.
    progress
        Called with each progress report.

    Raises
    ------
    InputError
        If the request is contradictory, or the method does not apply to it.
    """
    asked = Problem.of(
        k=k,
        walks=walks,
        roots=roots,
        m=m,
        lengths=lengths,
        maximize=maximize,
        force=force,
        forbid=forbid,
        open_path=open_path,
        start=start,
        end=end,
    )
    original = as_instance(instance, maximize=asked.maximize)
    clock = Clock(time_limit, progress)
    further = FurtherRows.of(constraints, cuts)
    rule_names, oracle_names = (tuple(map(function_name, each)) for each in (further.rules, further.oracles))
    asked = replace(asked, constraints=rule_names, cuts=oracle_names).on(original)
    reduction = reduce(original, asked)
    instance, problem = reduction.instance, reduction.problem
    if proof not in (None, True, False):
        raise InputError(f"proof is {proof!r}; give True, False or None")
    if not (isinstance(epsilon, Real) and 1e-6 <= float(epsilon) <= 1e6):
        raise InputError(f"epsilon is {epsilon!r}; give a number between 1e-6 and 1e6, such as 1")
    kind = problem_kind(instance, problem, method)
    user_rows = None
    if only_exact := bool(asked.has_user_rows or reduction.forced_edges or further.families):
        _refuse_without_rows(asked, method, has_cuts=bool(further.families))
        _require_applicable(further.families, instance, problem)
        kind = "k_cycles" if problem.m is None else "m_cycles"
    if asked.has_user_rows or reduction.forced_edges:
        from cyclecover.exact.user_rows.keeper import UserRows

        user_rows = UserRows(original, asked, instance.n, clock, reduction.forced_edges, further.rules, further.oracles)
    run = import_module(f"cyclecover.methods.{kind}").METHODS["exact" if only_exact else method]
    if chains is not None and method != "geometric":
        raise InputError("--chains is only for geometric; add --method geometric, or drop it")
    task = Task(
        instance,
        problem,
        clock,
        whole_number(seed, "the seed", 0),
        float(epsilon),
        bool(improve),
        None,
        None if chains is None else whole_number(chains, "chains", 2),
        executor,
        proof,
        user_rows,
        further.families,
    )
    shown_start = None
    if start_tour is not None:
        given = start_positions(original, asked, start_tour)
        cuts_a_tour = m is not None and method in ("approx", "tour-split") and not only_exact
        task = with_start(task, given, original, asked, reduction, cuts_a_tour)
        shown_start = named_rows(original, given) if task.start_tour is None else named(original, task.start_tour)
    settings = {
        "method": method,
        "time_limit": task.clock.time_limit,
        "epsilon": task.epsilon,
        "improve": task.improve,
        "start_tour": shown_start,
        "chains": task.chains,
        "proof": proof,
    }
    if further.families:
        settings["cuts"] = [family.name for family in further.families]
    with task.clock.catching_ctrl_c():
        # The conclusion needs these whatever happens. Made now, their passes over the matrix fall within the limit.
        _held = original.fingerprint, instance.fingerprint, instance.integral, minimised(instance, problem.maximize)
        refuse_unbounded_walks(task)
        outcome = no_worse_than_start(task, connectivity_obstacle(task, method) or run(task))
        if only_exact and method == "approx":
            outcome.notes.append("Only the exact method takes further rows, so it ran.")
        outcome.notes += [_use_of(family, outcome) for family in further.families]
        if user_rows is not None and asked.has_user_rows:
            outcome.evidence["user_rows"] = user_rows.evidence()
        result = conclude(task, outcome, settings)
    return in_users_terms(result, original, asked, reduction)


def _refuse_without_rows(problem: Problem, method: str, *, has_cuts: bool) -> None:
    """Refuse what cannot honour users' rows, or forced edges beside prescribed lengths."""
    rows = "constraints and cuts" if problem.has_user_rows or has_cuts else "forced edges with --lengths"
    if method not in ("approx", "exact"):
        raise InputError(f"only the exact method takes {rows}; use --method exact")
    if problem.walks and problem.has_user_rows:
        raise InputError("constraints and cuts are for covers that visit each vertex once; drop walks=True")


def _require_applicable(families: Iterable[type[CutFamily]], instance: Instance, problem: Problem) -> None:
    for family in families:
        reason = family.why_not(instance, problem)
        if not is_provable(family):
            raise InputError(
                f"{family.name} is for bounds only; solve finds those rows through zero-half, so leave it out"
            )
        if family.on_arcs and problem.m is not None:
            reason = "it is on arcs, and -m is on edges"
        if reason:
            raise InputError(f"{printable(family.name)} does not apply to the {problem} ({reason}); leave it out")


def _use_of(family: type[CutFamily], outcome: Outcome) -> str:
    """Say how much a family that was asked for had to do."""
    count = 0 if outcome.search is None else outcome.search.statistics.get(f"{family.name} rows", 0)
    return f"The cut family {family.name} gave the search {count or 'no'} row{'s' * (count != 1)}."
