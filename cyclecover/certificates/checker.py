"""Checks a result against its instance, claim by claim."""

from dataclasses import replace
from fractions import Fraction

from cyclecover.certificates import laminar, m_cycles, max_tsp
from cyclecover.certificates.cover import check_cover, check_side_constraints
from cyclecover.certificates.duals import bound_from_duals
from cyclecover.certificates.evidence import Claim, Unsupported, entry, items, number, require, vertex
from cyclecover.certificates.obstacles import check_obstacle
from cyclecover.certificates.searches import Searched, check_search
from cyclecover.certificates.user_rows import UserSystem
from cyclecover.certificates.verdict import Verdict
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.optimality import proves_optimal, reported, reported_bound
from cyclecover.problem import Problem
from cyclecover.result import Result
from cyclecover.side_constraints import positions, reduce
from cyclecover.support.arrays import Cycles
from cyclecover.support.labels import name_key

_METHOD_CHECKS = laminar.CHECKS | m_cycles.CHECKS | max_tsp.CHECKS


def verify(instance: Instance, result: Result, *, problem: Problem | None = None) -> Verdict:
    """Check a result's cover, value, bound, status and guarantee in exact arithmetic, without any solver.

    With a ``problem``, a result for any other is rejected.
    """
    if not isinstance(instance, Instance) or not isinstance(result, Result):
        raise InputError("verify takes an Instance and a Result; load them with read and read_result")
    expected = None if problem is None else problem.on(instance)
    proven: list[str] = []
    unchecked: list[str] = []
    try:
        _check_question(instance, result, expected)
        complete = _Audit(instance, result, proven, unchecked).run()
    except Unsupported as failure:
        return Verdict(tuple(proven), tuple(unchecked), (str(failure),), str(result.problem))
    return Verdict(tuple(proven), tuple(unchecked), (), str(result.problem), complete)


def _check_question(instance: Instance, result: Result, expected: Problem | None) -> None:
    same_costs = (result.instance.n, result.instance.hash) == (instance.n, instance.fingerprint)
    require(same_costs, f"the result belongs to other costs than those of {instance.name}; check the file and flags")
    try:
        with_fixed_links = result.problem.on(instance)
    except InputError as error:
        raise Unsupported(f"the result's problem does not fit the instance: {error}") from None
    meaning = _meaning(instance, result.problem)
    require(meaning == _meaning(instance, with_fixed_links), f"the result ignores the links that {instance.name} fixes")
    if expected is not None:
        require(meaning == _meaning(instance, expected), f"the result is not for the problem asked: {expected}")


def _meaning(instance: Instance, problem: Problem) -> tuple[object, ...]:
    """Return what two statements of one problem have in common."""
    return (
        (problem.m, problem.cycle_limit(instance), problem.walks, problem.maximize, sorted(problem.lengths)),
        set(problem.root_indices(instance) or ()),
        [set(positions(instance, problem, links)) for links in (problem.force, problem.forbid)],
        (problem.open_path, [end if end is None else name_key(end) for end in (problem.start, problem.end)]),
        (problem.constraints, problem.cuts),
    )


class _Audit:
    """One check. Apart from the cover itself, all evidence is about the graph that the side constraints leave."""

    def __init__(self, instance: Instance, result: Result, proven: list[str], unchecked: list[str]) -> None:
        self.original, self.asked = instance, result.problem
        self.reduction = reduce(instance, result.problem)
        self.instance, self.problem = self.reduction.instance, self.reduction.problem
        self.result = replace(result, problem=self.problem)
        self.proven, self.unchecked = proven, unchecked
        self.complete = True
        self.own: UserSystem | None = None
        if self.problem.has_user_rows:
            require(not self.problem.walks, "users' rows are for covers that visit each vertex once")
            rooted = isinstance(self.problem.roots, tuple)
            self.own = UserSystem.from_dict(entry(result.certificate, "user_rows"), instance.n, rooted)

    def run(self) -> bool:
        """Raise `Unsupported` at the first false claim. Return whether the status, value and bound are proven."""
        if self.result.status in ("infeasible", "no_solution"):
            self._without_cover()
        else:
            self._with_cover()
        if self.own is not None:
            names = list(dict.fromkeys(row.name for row in self.own.rows))
            listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
            self.proven.append(
                f"All this is for the problem with the user's {len(self.own.rows)} row(s) that the certificate "
                f"states ({listed or 'none'}), and not for the plain one."
            )
        return self.complete

    def _rests_on_trust(self, sentence: str) -> None:
        self.unchecked.append(sentence)
        self.complete = False

    def _with_cover(self) -> None:
        instance, result, maximize = self.instance, self.result, self.problem.maximize
        cycles = self._cover()
        value = instance.cost_of(cycles)
        weight = reported(instance, value)
        require(result.value == weight, f"the cover weighs {weight}, not {result.value}")
        self.proven.append(f"{'It weighs' if self.asked.open_path else 'They weigh'} {weight}.")
        checked, claimed = self._bounds()
        require(claimed >= value if maximize else claimed <= value, "the cover is better than the bound")
        if proves_optimal(instance, value, checked, maximize, cycles):
            within = "" if checked == value else ", within the relative tolerance of 1e-9"
            self.proven.append(f"The cover is optimal{within}.")
        elif result.status == "optimal":
            require(
                proves_optimal(instance, value, claimed, maximize, cycles), "the status is optimal, but a gap remains"
            )
            self._rests_on_trust("Optimality rests on that search, so it was not independently checked.")
        if result.method in _METHOD_CHECKS:
            is_plain = self.own is None and not self.reduction.forced_edges
            require(is_plain, f"the method {result.method!r} takes no further rows")
            _METHOD_CHECKS[result.method](Claim(instance, result, cycles, value, checked, self.proven, self.unchecked))
        else:
            require(result.guarantee is None, f"the method {result.method!r} has no guarantee to claim")
            if result.raw_value not in (None, result.value):
                self.unchecked.append("The raw value comes without evidence, so it was not independently checked.")

    def _cover(self) -> Cycles:
        cycles = [[vertex(self.original, name) for name in cycle] for cycle in self.result.cycles]
        check_side_constraints(self.original, self.asked, cycles)
        cycles = self.reduction.lift(cycles)
        check_cover(self.instance, self.problem, cycles)
        if self.own is not None:
            values = [number(value) for value in items(entry(self.result.certificate["user_rows"], "values"))]
            require(len(values) == len(self.own.ranges), "a variable of the user's has no value")
            broken, nearly = self.own.broken(cycles, self.problem.m is None, values)
            require(not broken, f"the cover breaks a row of the user's: {', '.join(broken[:3])}")
            if nearly:
                self._rests_on_trust(f"The user's {nearly[0]} has real variables, and holds only to within 1e-6.")
        subject = "The path is" if self.asked.open_path else "The cycles are"
        self.proven.append(f"{subject} feasible for the problem: {self.asked}.")
        return cycles

    def _without_cover(self) -> None:
        result = self.result
        claims_nothing = not result.cycles and result.value is None and result.guarantee is None
        require(claims_nothing, f"the status is {result.status}, yet the result has a cover, a value or a guarantee")
        self.proven.append(f"The result claims no cover for the problem: {self.asked}.")
        if result.status == "no_solution":
            if result.bound is not None:
                self._bounds()
            self.complete = False
            return
        require(result.bound is None, "the status is infeasible, yet the result has a bound")
        if "obstacle" in result.certificate:
            self.proven.append(check_obstacle(self.instance, self.problem, result.certificate["obstacle"]))
            return
        search = self._search()
        require(search.bound is None, "the search did not end in infeasibility")
        if search.proof is None:
            self._rests_on_trust(
                f"Infeasibility rests on a search ({search.kind}), so it was not independently checked."
            )
        else:
            self.proven.append(f"{search.proof} shows that no cover exists.")

    def _search(self) -> Searched:
        return check_search(self.instance, self.result, self.reduction.forced_edges, self.own)

    def _bounds(self) -> tuple[Fraction, Fraction]:
        """Return the best bound that is proven, and the one that the result rests on."""
        instance, result, maximize = self.instance, self.result, self.problem.maximize
        sign, side = (-1, "more") if maximize else (1, "less")
        checked = claimed = bound_from_duals(instance, self.problem, entry(result.certificate, "duals"))
        shown = reported_bound(instance, checked, maximize)
        self.proven.append(f"The duals show that no cover weighs {side} than {shown}.")
        search = self._search() if "search" in result.certificate else None
        require(search is None or search.bound is not None, "the search found no cover, yet the result has a bound")
        if search is not None and search.bound is not None and sign * search.bound > sign * checked:
            claimed = search.bound
            if search.proof is None:
                self._rests_on_trust(
                    f"The bound {result.bound} rests on a search ({search.kind}); it was not independently checked."
                )
            else:
                checked = claimed
                shown = reported_bound(instance, checked, maximize)
                self.proven.append(f"{search.proof} shows that no cover weighs {side} than {shown}.")
        supported = reported_bound(instance, claimed, maximize)
        require(
            result.bound is not None and sign * result.bound <= sign * supported,
            f"the evidence supports the bound {supported}, not {result.bound}",
        )
        return checked, claimed
