"""``verify`` as users call it: on any data that makes an instance, and with the problem that they have in mind."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from cyclecover import certificates
from cyclecover.certificates import Verdict
from cyclecover.certificates.user_rows import UserSystem
from cyclecover.formats.objects import as_instance
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.result import Result
from cyclecover.support.user_code import function_name


def verify(
    instance: Any,
    result: Result,
    *,
    problem: Problem | None = None,
    constraints: Iterable[Callable[[Any], object]] | None = None,
    cuts: Iterable[Any] | None = None,
    **keywords: Any,
) -> Verdict:
    """Check a result's cover, value, bound, status and guarantee in exact arithmetic, without any solver.

    Parameters
    ----------
    instance
        An `Instance`, or any data that ``solve`` takes.
    problem, keywords
        A `Problem`, or the keywords of ``solve`` that state one. A result for any other problem is then rejected.
    constraints, cuts
        What ``solve`` was given. The rules are run again, and the result is rejected unless its certificate states
        exactly their rows. Rows from cut functions cannot be made again, so they are listed as not checked.
    """
    maximize = isinstance(result, Result) and result.problem.maximize
    data = as_instance(instance, maximize=maximize)
    expected = Problem.of(**keywords) if keywords and problem is None else problem
    if (constraints is None and cuts is None) or not isinstance(result, Result):
        return certificates.verify(data, result, problem=expected)

    # Only this needs Pyomo, which is slow to load.
    from cyclecover.methods.further_rows import FurtherRows

    further = FurtherRows.of(constraints, cuts)
    # The functions' names do not matter, since the rows themselves are compared.
    rule_names, cut_names = (
        (stated or tuple(map(function_name, given))) if given else ()
        for stated, given in ((result.problem.constraints, further.rules), (result.problem.cuts, further.oracles))
    )
    expected = replace(expected or result.problem, constraints=rule_names, cuts=cut_names)
    verdict = certificates.verify(data, result, problem=expected)
    return (
        _with_rows_compared(verdict, data, result, further.rules) if verdict.ok and expected.has_user_rows else verdict
    )


def _with_rows_compared(verdict: Verdict, instance: Instance, result: Result, rules: Sequence[Any]) -> Verdict:
    """Add to an accepting verdict whether the certificate's rows are those of the rules."""
    from cyclecover.exact.user_rows.translation import model_for_rules, stated_by

    problem = result.problem
    theirs = UserSystem.from_dict(result.certificate["user_rows"], instance.n, isinstance(problem.roots, tuple))
    ours = stated_by(rules, model_for_rules(instance, problem)[0])
    lacking, further = _rows_beyond(ours, theirs), _rows_beyond(theirs, ours)
    fault = None
    if lacking:
        fault = f"the certificate lacks the row {lacking[0]} as the rules state it"
    elif further and not problem.cuts:
        fault = f"the certificate has the row {further[0]}, which the rules do not state"
    elif ours.ranges != theirs.ranges:
        fault = "the certificate's variables are not those of the rules"
    if fault is not None:
        return replace(verdict, rejected=(fault,), complete=False)
    if rules:
        verdict = replace(verdict, proven=(*verdict.proven, "The certificate states the rows of the given rules."))
    if further:
        doubt = f"That the cut functions gave the other {len(further)} row(s) was not checked."
        verdict = replace(verdict, unchecked=(*verdict.unchecked, doubt), complete=False)
    return verdict


def _rows_beyond(system: UserSystem, other: UserSystem) -> list[str]:
    """Name the rows of one system that the other lacks, under whatever name."""
    known = {(frozenset(row.terms.items()), row.side) for row in other.rows}
    return [row.name for row in system.rows if (frozenset(row.terms.items()), row.side) not in known]
