"""Which cover is wanted."""

import shlex
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any, Literal, TypeAlias

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.support.labels import json_name, label_from_json, label_written_as, name_key, printable

LabelledLinks: TypeAlias = Iterable[tuple[Hashable, Hashable]]
"""Arcs or edges, each a pair of vertex labels."""

_SIDE_CONSTRAINTS = ("force", "forbid", "open_path", "start", "end", "constraints", "cuts")


def whole_number(value: object, name: str, least: int) -> int:
    """Check one integer argument."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; give a whole number, {least} or more")
    return int(value)


@dataclass(frozen=True)
class Problem:
    """At most ``k`` directed cycles, or exactly ``m`` undirected ones. `Problem.of` makes and checks one.

    Attributes
    ----------
    k, m
        Exactly one of them is set.
    walks
        Vertices may be revisited.
    roots
        Labels of which every cycle must hold one; or ``"all"``, which is the unrooted problem solved by trying
        every root set.
    lengths
        Lengths that some, or all, of the ``m`` cycles must have.
    force, forbid
        Pairs of labels: arcs that a cover must, or must not, use. With ``m`` they are edges.
    open_path, start, end
        One path through all vertices in place of a tour, and the labels of its ends where they are fixed.
    constraints, cuts
        The names of the user's rules and cut families that ``solve`` was given.
    """

    k: int | None = 1
    walks: bool = False
    roots: tuple[Hashable, ...] | Literal["all"] | None = None
    m: int | None = None
    lengths: tuple[int, ...] = ()
    maximize: bool = False
    force: tuple[tuple[Hashable, Hashable], ...] = ()
    forbid: tuple[tuple[Hashable, Hashable], ...] = ()
    open_path: bool = False
    start: Hashable | None = None
    end: Hashable | None = None
    constraints: tuple[str, ...] = ()
    cuts: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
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
    ) -> "Problem":
        """Fill in the defaults, and refuse options that contradict each other."""
        for name, flag in (("walks", walks), ("maximize", maximize), ("open_path", open_path)):
            if flag not in (True, False):
                raise InputError(f"{name} is {flag!r}; give True or False")
        problem = replace(
            cls._plain(k, walks, roots, m, lengths, maximize),
            force=_pairs(force, "force"),
            forbid=_pairs(forbid, "forbid"),
            open_path=bool(open_path) or start is not None or end is not None,
            start=start,
            end=end,
        )
        problem._refuse_contradictions()
        return problem

    @classmethod
    def _plain(
        cls,
        k: int | None,
        walks: bool,
        roots: Iterable[Hashable] | None,
        m: int | None,
        lengths: Iterable[int] | None,
        maximize: bool,
    ) -> "Problem":
        if lengths is not None and not isinstance(lengths, Iterable):
            raise InputError(f"lengths is {lengths!r}; give a list such as [3, 5]")
        sizes = tuple(whole_number(size, "a cycle length", 3) for size in (() if lengths is None else lengths))
        if m is not None:
            if k is not None or walks or roots is not None:
                raise InputError("-m asks for exactly m undirected cycles; drop -k, --walks and --roots, or drop -m")
            return cls(None, m=whole_number(m, "m", 1), lengths=sizes, maximize=bool(maximize))
        if sizes:
            raise InputError("--lengths needs the number of cycles; add -m")
        if walks and maximize:
            raise InputError("the heaviest walk is unbounded, since it may repeat a cycle; drop --walks or --max")
        limit = None if k is None else whole_number(k, "k", 1)
        if roots is None or (isinstance(roots, str) and roots == "all"):
            return cls(limit or 1, bool(walks), None if roots is None else "all", maximize=bool(maximize))
        labels = _root_labels(roots)
        if limit not in (None, len(labels)):
            raise InputError(f"k is {limit}, but the number of roots is {len(labels)}; drop -k, or make them equal")
        return cls(len(labels), bool(walks), labels, maximize=bool(maximize))

    def _refuse_contradictions(self) -> None:
        forbidden = set(map(self._link_key, self.forbid))
        for link in self.force:
            if self._link_key(link) in forbidden:
                raise InputError(f"{self._list([link])} is both forced and forbidden; drop one of the two")
        if not self.open_path:
            return
        if (self.m or self.k) != 1 or self.roots is not None or self.lengths:
            raise InputError("an open path is one path through all vertices; drop -k, -m, --roots and --lengths")
        if self.walks:
            raise InputError(
                "an open path visits each vertex once; drop --walks. To allow revisits, solve on the distances "
                "of cyclecover.rounding.directed.shortest_paths"
            )
        if self.start is not None and name_key(self.start) == name_key(self.end):
            raise InputError(
                f"the path starts and ends at {self.start!r}, which is a tour; in place of --start and --end, pass "
                f"--roots {shlex.quote(str(self.start))} (roots=[{self.start!r}] in Python)"
            )

    def _link_key(self, link: tuple[Hashable, Hashable]) -> Hashable:
        return (tuple if self.m is None else frozenset)(map(name_key, link))

    def on(self, instance: Instance) -> "Problem":
        """Return the problem with the instance's fixed links among the forced ones, after a `check`."""
        self.check(instance)
        fixed = [(instance.labels[tail], instance.labels[head]) for tail, head in instance.fixed_links]
        problem = self
        if fixed and self.m is None and instance.symmetric:
            # These are edges. One edge can be read as an arc, since a cover can be reversed; several cannot.
            others = {*map(self._link_key, [*self.force, *fixed])}
            if len(others) > 1 or self.forbid or self.start is not None or self.end is not None or self.has_user_rows:
                if self.k != 1 or self.walks or self.force or self.forbid or self.has_user_rows or instance.n < 3:
                    raise InputError(
                        f"{printable(instance.name)} fixes edges, which have no direction; "
                        "use -m, or remove its FIXED_EDGES_SECTION and name arcs with --force"
                    )
                problem = replace(self, k=None, roots=None, m=1)
        known = set(map(problem._link_key, self.force))
        problem = replace(problem, force=(*self.force, *(e for e in fixed if problem._link_key(e) not in known)))
        problem._refuse_contradictions()
        return problem

    @property
    def has_user_rows(self) -> bool:
        """Whether the user's own rules or cut families are part of the problem."""
        return bool(self.constraints or self.cuts)

    @property
    def has_side_constraints(self) -> bool:
        """Whether links are forced or forbidden, or a path is wanted."""
        return bool(self.force or self.forbid or self.open_path)

    def check(self, instance: Instance) -> None:
        """Refuse a problem that makes no sense on this instance."""
        if not isinstance(instance, Instance):
            raise InputError(f"the instance is a {type(instance).__name__}; make one with read or Instance.from_matrix")
        self.root_indices(instance)
        ends = [end for end in (self.start, self.end) if end is not None]
        for label in [*ends, *(label for link in (*self.force, *self.forbid) for label in link)]:
            instance.index(label)
        if self.m is None:
            return
        require_symmetric(instance, "-m", "use -k for directed cycles")
        n, m = instance.n, self.m
        if n < 3:
            raise InputError(f"an undirected cycle needs 3 vertices and there are {n}; use -k for a directed 2-cycle")
        if m > n // 3:
            raise InputError(f"m is {m}, but {n} vertices allow 1 to {n // 3} cycles of 3 or more; lower -m")
        free, total = m - len(self.lengths), sum(self.lengths)
        if free < 0:
            raise InputError(f"there are {len(self.lengths)} lengths for m = {m} cycles; give at most {m}, or raise -m")
        if free == 0 and total != n:
            raise InputError(f"the lengths of all {m} cycles sum to {total}; they must sum to the {n} vertices")
        if total > n - 3 * free:
            raise InputError(
                f"the lengths sum to {total}, which leaves too few of the {n} vertices for the other {free} "
                f"cycle(s); they may sum to between {3 * len(self.lengths)} and {n - 3 * free}"
            )

    def root_indices(self, instance: Instance) -> tuple[int, ...] | None:
        """Return the positions of the given roots, or None for an unrooted problem."""
        return tuple(instance.index(root) for root in self.roots) if isinstance(self.roots, tuple) else None

    def cycle_limit(self, instance: Instance) -> int:
        """Return the most cycles that a cover can have. Unrooted, no more than n/2 fit."""
        limit = self.m or self.k or 1
        return limit if isinstance(self.roots, tuple) else min(limit, instance.n // 2)

    def undirected_cycles(self, instance: Instance) -> int | None:
        """Return m if this is a cover by exactly m undirected cycles, as a tour on symmetric costs also is."""
        if self.m is not None:
            return self.m
        return 1 if self.k == 1 and not self.walks and instance.n >= 3 and instance.symmetric else None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form; its keys are the keywords of ``solve``. Unused side constraints are left out."""
        plain = vars(Problem())
        return {
            key: None if value is None else json_name(value)
            for key, value in vars(self).items()
            if key not in _SIDE_CONSTRAINTS or value != plain[key]
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Problem":
        """Read the JSON form."""
        known = list(vars(cls()))
        if unknown := [key for key in data if key not in known]:
            raise InputError(f"the problem has the unknown key {unknown[0]!r}; the keys are {', '.join(known)}")
        values = {key: label_from_json(value) for key, value in data.items()}
        rules, families = values.pop("constraints", ()), values.pop("cuts", ())
        if not all(isinstance(names, tuple) and all(isinstance(n, str) for n in names) for names in (rules, families)):
            raise InputError("the problem's constraints and cuts must be lists of names; solve again to rewrite it")
        return replace(cls.of(**values), constraints=rules, cuts=families)

    def __str__(self) -> str:
        extras = {
            "using": self._list(self.force),
            "without": self._list(self.forbid),
            "with the user's rules": ", ".join(map(printable, self.constraints)),
            "with the user's cut families": ", ".join(map(printable, self.cuts)),
        }
        return "; ".join([self._shape(), *(f"{words} {names}" for words, names in extras.items() if names)])

    def _list(self, links: LabelledLinks) -> str:
        return ", ".join(f"{printable(a)} {'→' if self.m is None else '–'} {printable(b)}" for a, b in links)

    def _shape(self) -> str:
        best = "heaviest" if self.maximize else "cheapest"
        if self.open_path:
            ends = (("from", self.start), ("to", self.end))
            fixed = "".join(f" {word} {printable(end)}" for word, end in ends if end is not None)
            return f"{best} {'open' if self.m is None else 'undirected open'} path{fixed}"
        if self.m is not None:
            lengths = f", with lengths {', '.join(map(str, self.lengths))}" if self.lengths else ""
            return f"{best} cover by exactly {self.m} undirected cycle{'s' * (self.m > 1)}{lengths}"
        piece = "closed walk" if self.walks else "cycle"
        cover = f"cover by at most {self.k} {piece}s" if self.k != 1 else "closed walk" if self.walks else "tour"
        roots = f", rooted at {', '.join(map(printable, self.roots))}" if isinstance(self.roots, tuple) else ""
        return f"{best} {cover}{roots}"


def _pairs(given: object, keyword: str) -> tuple[tuple[Hashable, Hashable], ...]:
    remedy = 'give a list of pairs of vertex names, such as [("a", "b")]'
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{keyword} is {given!r}; {remedy}")
    pairs = {}
    for link in given:
        ends = tuple(link) if isinstance(link, Iterable) and not isinstance(link, str) else ()
        if len(ends) != 2:
            raise InputError(f"{keyword} holds {link!r}; {remedy}")
        if name_key(ends[0]) == name_key(ends[1]):
            raise InputError(f"{keyword} holds a link from {ends[0]!r} to itself; name two different vertices")
        pairs[name_key(ends[0]), name_key(ends[1])] = ends
    return tuple(pairs.values())


def _root_labels(roots: object) -> tuple[Hashable, ...]:
    if isinstance(roots, str) or not isinstance(roots, Iterable):
        raise InputError(f'roots is {roots!r}; give a list of vertex names, or "all"')
    labels = tuple(roots)
    if not labels:
        raise InputError("the list of roots is empty; name at least one vertex, or leave roots out")
    if len({name_key(label) for label in labels}) < len(labels):
        raise InputError(f"the roots {list(labels)} name a vertex twice; list each root once")
    return labels


def with_labels_of(instance: Instance, problem: Problem) -> Problem:
    """Name the problem's vertices as an instance does, since one file may number what another names by text."""
    label = partial(label_written_as, instance.labels)
    force, forbid = (tuple((label(a), label(b)) for a, b in links) for links in (problem.force, problem.forbid))
    roots = tuple(map(label, problem.roots)) if isinstance(problem.roots, tuple) else problem.roots
    return replace(problem, roots=roots, force=force, forbid=forbid, start=label(problem.start), end=label(problem.end))


def require_symmetric(instance: Instance, needed_by: str, remedy: str) -> None:
    """Refuse asymmetric costs, naming a pair that differs."""
    if (pair := instance.asymmetric_pair) is not None:
        raise InputError(
            f"{needed_by} needs symmetric costs, but {instance.describe_arc(*pair)} while "
            f"{instance.describe_arc(*pair[::-1])}; {remedy}"
        )
