"""A second checker of search trees, from docs/proofs.md alone. It imports nothing of the package."""

import itertools
import math
from collections import Counter, defaultdict
from fractions import Fraction


def accepts(matrix, labels, result):
    """Whether the tree in a result's JSON data proves its search's bound."""
    try:
        _check(matrix, labels, result)
    except (AssertionError, IndexError, KeyError, TypeError, ValueError):
        return False
    return True


def _side_constraints(cost, n, problem, at):
    """Change the arcs; return the number of vertices and the forced edges."""
    has_m, has_rows = problem["m"] is not None, bool(problem.get("constraints") or problem.get("cuts"))
    force, forbid = (
        list(dict.fromkeys(tuple((sorted if has_m else list)([at(a), at(b)])) for a, b in problem.get(key, [])))
        for key in ("force", "forbid")
    )
    start, end = (at(problem[key]) if key in problem else None for key in ("start", "end"))
    one_tour = problem["k"] == 1 and not problem["walks"] and n >= 3 and _symmetric(cost)
    few = not forbid and len(force) + (start is not None or end is not None) <= 1
    undirected = has_m or (one_tour and few and not has_rows)
    size, kept = n, []

    def link(a, b, weight):
        cost.update({(a, b): weight, (b, a): weight} if undirected else {(a, b): weight})

    def remove(a, b):
        for arc in [(a, b), (b, a)][: 1 + undirected]:
            cost.pop(arc, None)

    for a, b in forbid:
        remove(a, b)
    for a, b in force:
        if undirected and (problem["lengths"] or has_rows):
            kept.append((a, b))
        elif undirected or problem["walks"]:
            if (a, b) in cost:
                link(a, size, cost[a, b])
            link(size, b, 0)
            size += 1
            if undirected:
                remove(a, b)
    if problem.get("open_path"):
        first, second = size, size + (undirected and (start is None) != (end is None))
        size = second + 1
        if first != second:
            link(first, second, 0)
        for v in range(n) if end is None else [end]:
            link(v, first, 0)
        for v in range(n) if start is None else [start]:
            link(second, v, 0)
    for a, b in [] if undirected or problem["walks"] else force:
        for arc in [arc for arc in cost if (arc[0] == a) != (arc[1] == b)]:
            del cost[arc]
    return size, kept


def _symmetric(cost):
    return all(cost.get((b, a)) == weight for (a, b), weight in cost.items())


def _charge_cycles(counting, reduced, edges, size, m):
    """Take the tolls off the reduced costs of the edges, and see that no cycle pays less than it earns."""
    each = sum(y for (kind, *_), y in counting if kind == "cycles")
    extra = {row[1]: y for row, y in counting if row[0] == "length"}
    given = {frozenset(row[1:]): y for row, y in counting if row[0] == "toll"}
    top, tolls = each + max(extra.values(), default=0), {}
    for j, ends in edges.items():
        tolls[frozenset(ends)] = toll = given.get(frozenset(ends), min(max(reduced[j], 0), top))
        reduced[j] -= toll
    paths = [[v] for v in range(size)]
    while paths:
        path = paths.pop()
        used = [frozenset(pair) for pair in zip(path, [*path[1:], path[0]], strict=True)]
        if len(path) >= 3 and used[-1] in tolls:
            paid = sum(map(tolls.get, used))
            for (kind, *data), y in counting:
                paid += y * (kind == "spur" and data[0] in path and frozenset(data) not in used)
                paid += y * (kind == "subset" and len(set(data[1]) & set(path)) // data[0])
            assert paid >= each + extra.get(len(path), 0)
        if len(path) < size - 3 * (m - 1) and sum(map(tolls.get, used[:-1])) < top:
            paths += [[*path, v] for v in range(path[0], size) if v not in path and frozenset((path[-1], v)) in tolls]


def _tightened(left, side, tops, real):
    room = side - sum(a * tops[j] for j, a in left.items() if a < 0)
    fixed = {j for j, a in left.items() if j not in real and 0 <= room < abs(a)}
    side -= sum(left[j] * tops[j] for j in fixed if left[j] < 0)
    left = {j: a for j, a in left.items() if j not in fixed}
    d = sum(a * tops[j] for j, a in left.items() if a > 0) - side
    if d <= 0:
        return {}, 0
    side -= sum((a - d) * tops[j] for j, a in left.items() if j not in real and a > d)
    return {j: a if j in real else max(-d, min(d, a)) for j, a in left.items()}, side


def _refute(nodes, ranges, own_rows, tops, whole):
    """Take one subtree of a refutation from an iterator."""
    kind, first, second = next(nodes, [None] * 3)
    if kind == "branch":
        assert first >= 0
        low, high = ranges.get(j := whole[first], (0, tops[j]))
        assert j is not None
        assert low <= second < high
        for part in ((low, second), (second + 1, high)):
            _refute(nodes, ranges | {j: part}, own_rows, tops, whole)
        return
    assert kind == "sum"
    assert all(number >= 0 for number in [*first, *second])
    left, side = defaultdict(int), 0
    for i, y in zip(first, second, strict=True):
        side += y * own_rows[i][1]
        for j, a in own_rows[i][0].items():
            left[j] += y * a
    assert sum(a * ranges.get(j, (0, tops[j]))[a < 0] for j, a in left.items()) > side


def _chords(ones, size):
    arcs = [divmod(j, size) for j in ones if j < size * size]
    if any(len(set(ends)) < len(arcs) for ends in zip(*arcs, strict=True)):
        return []
    paths = [[u] for u, _ in arcs if all(u != v for _, v in arcs)]
    for path in paths:
        while path[-1] in dict(arcs):
            path.append(dict(arcs)[path[-1]])
    return [u * size + v for path in paths if len(path) <= 12 for u, v in itertools.combinations(path, 2)]


def _check(matrix, labels, result):
    problem, certificate = result["problem"], result["certificate"]
    proof, claimed = certificate["proof"], certificate["search"]["bound"]
    cost = {(a, b): Fraction(c) for a, row in enumerate(matrix) for b, c in enumerate(row) if a != b and c < math.inf}
    n, forced = _side_constraints(cost, len(matrix), problem, labels.index)
    symmetric, sign = _symmetric(cost), -1 if problem["maximize"] else 1
    cost = {arc: sign * weight for arc, weight in cost.items()}
    bottom = math.lcm(*(weight.denominator for weight in cost.values()))
    g = Fraction(math.gcd(*(int(weight * bottom) for weight in cost.values())), bottom) or 1
    unit = Fraction(2) ** proof["scale"]
    limit = None if claimed is None else math.floor((math.ceil(sign * Fraction(claimed) / g) - 1) * g * unit)
    for via, a, b in itertools.product(range(n), repeat=3) if problem["walks"] else ():
        if (a, via) in cost and (via, b) in cost:
            cost[a, b] = min(cost.get((a, b), math.inf), cost[a, via] + cost[via, b])
            assert cost.get((a, a), 0) >= 0
    cost = {(a, b): math.floor(weight * unit) for (a, b), weight in cost.items() if a != b}
    m, listed = problem["m"], problem["roots"] if isinstance(problem["roots"], list) else None
    k = m or (len(listed) if listed else min(problem["k"], n // 2))

    groups = proof.get("groups", [[v] for v in range(n)])
    assert sorted(itertools.chain(*groups)) == list(range(n))
    size, d, arcs = len(groups), [len(group) for group in groups], proof["links"] == "arcs"
    assert m is None if arcs else proof["links"] == "edges" and symmetric
    has_rows = bool(problem.get("constraints") or problem.get("cuts"))
    own = certificate["user_rows"] if has_rows else {"variables": [], "rows": []}
    assert not (forced or has_rows) or ("groups" not in proof and arcs == (m is None))
    roots = listed and {v for v, group in enumerate(groups) if set(group) & set(map(labels.index, listed))}
    roots = {0} if k == 1 else roots
    costs, most, links = {}, {}, {}
    for u, v in itertools.product(range(size), repeat=2):
        weights = [cost[arc] for arc in itertools.product(groups[u], groups[v]) if arc in cost]
        if weights and (arcs or u <= v):
            twice = not arcs and u < v and (d[u] > 1 or d[v] > 1 or (m is None and (k > 1 or n == 2)))
            j = u * size + v
            links[j], costs[j], most[j] = (u, v), min(weights), min(d[u], d[v]) * (1 + twice)
    lowest = [] if roots else [size * size + v for v in range(1, size)]
    most |= dict.fromkeys(lowest, 1)
    most |= {size * size + size + j: top for j, (_, top, _) in enumerate(own["variables"])}
    real = {size * size + size + j for j, (*_, whole) in enumerate(own["variables"]) if not whole}

    first = {"x": 0, "r": size * size, "y": size * size + size}
    own_rows = [
        ({first[t[0]] + (t[1] * size + t[2] if t[0] == "x" else t[1]): Fraction(t[-1]) for t in terms}, Fraction(side))
        for _, terms, side in own["rows"]
    ]
    tops = defaultdict(lambda: 1, {j: top for j, top in most.items() if j >= first["y"]})

    if arcs:
        rows = [({j: 1 for j, ends in links.items() if ends[e] == v}, d[v]) for e in (0, 1) for v in range(size)]
    else:
        rows = [({j: ends.count(v) for j, ends in links.items()}, 2 * d[v]) for v in range(size)]
    unions, lengths = range(n), problem["lengths"]
    if lengths:
        rest = n - sum(lengths)
        free = {0, rest} | set(range(3, rest - 2) if m - len(lengths) >= 2 else ())
        some = {sum(itertools.compress(lengths, taken)) for taken in itertools.product((0, 1), repeat=len(lengths))}
        unions = {a + b for a in free for b in some}
    degrees, kinds = len(rows), ["degree"] * len(rows)
    for kind, *data in proof["rows"]:
        if kind == "budget":
            row = dict.fromkeys(lowest, 1), k - 1
        elif kind == "upper":
            assert 0 <= data[0] < size * size + size
            row = {data[0]: 1}, most.get(data[0], int(data[0] >= size * size))
        elif kind == "subtour":
            inside, outside = set(data[0]), set(range(size)) - set(data[0])
            assert outside
            assert 0 < len(data[0]) == size - len(outside)
            assert not roots or roots <= inside or roots <= outside
            left = {j: 1 for j, ends in links.items() if set(ends) <= inside}
            left |= (
                {}
                if roots or sum(d[v] for v in inside) not in unions
                else {size * size + min(outside if 0 in inside else inside): -1}
            )
            row = left, sum(d[v] for v in inside) - 1
        elif kind == "halved":
            assert len(set(data[0])) == len(data[0])
            assert all(part >= 0 and kinds[part] in ("degree", "budget", "upper", "subtour") for part in data[0])
            total = Counter()
            for part in data[0]:
                total.update(rows[part][0])
            row = {j: a // 2 for j, a in total.items()}, sum(rows[part][1] for part in data[0]) // 2
        elif kind == "lifted":
            v, turn = data
            assert arcs
            assert size == n
            assert 3 <= len(v) == len(set(v) & set(range(size))) < size
            assert k == 1 or (roots and not roots & set(v))
            assert turn in (1, -1)
            terms = [(v[0], v[-1], 1), *((later, earlier, 1) for earlier, later in itertools.pairwise(v))]
            terms += [(v[0], b, 2) for b in v[1:-1]] + [(a, b, 1) for a, b in itertools.combinations(v[1:-1], 2)]
            row = {(a * size + b if turn == 1 else b * size + a): c for a, b, c in terms}, len(v) - 1
        elif kind == "forbidden":
            sizes = Counter(map(len, data[0]))
            assert m
            assert size == n
            assert min(sizes) >= 3
            assert sorted(itertools.chain(*data[0])) == list(range(size))
            assert len(data[0]) != m or Counter(problem["lengths"]) - sizes
            edges = [sorted((cycle[i - 1], v)) for cycle in data[0] for i, v in enumerate(cycle)]
            row = {u * size + v: 1 for u, v in edges}, size - 2
        elif kind in ("cycles", "toll", "spur"):
            assert len(set(data) & set(range(size))) == len(data) == 2 * (kind != "cycles")
            row = ({min(data) * size + max(data): 1}, 1) if kind == "spur" else ({}, -k * (kind == "cycles"))
        elif kind == "length":
            rest = [n - sum(problem["lengths"])] * (len(problem["lengths"]) == k - 1)
            row = {}, -[*problem["lengths"], *rest].count(data[0])
            assert row[1]
        elif kind == "subset":
            assert 2 <= data[0] <= 100
            assert set(data[1]) <= set(range(size))
            row = {}, len(set(data[1])) // data[0]
        elif kind == "lowest":
            assert 2 <= len(data[0]) == len(set(data[0]) & set(range(size)))
            path = [u * size + v if arcs else min(u, v) * size + max(u, v) for u, v in itertools.pairwise(data[0])]
            assert all(most.get(j, 0) <= 1 for j in path)
            row = dict.fromkeys([*path, size * size + max(data[0][0], data[0][-1])], 1), len(path)
        elif kind == "conflict":
            ones, zeros, refutation = data
            assert len({*ones, *zeros} & set(range(first["y"]))) == len(ones) + len(zeros)
            whole = [j + first["y"] if is_whole else None for j, (*_, is_whole) in enumerate(own["variables"])]
            fixed = dict.fromkeys(ones, (1, 1)) | dict.fromkeys(zeros, (0, 0))
            _refute(nodes := iter(refutation), fixed, own_rows, tops, whole)
            assert next(nodes, None) is None
            row = dict.fromkeys([*ones, *_chords(ones, size) * arcs], 1) | dict.fromkeys(zeros, -1), len(ones) - 1
        else:
            (left, side), factor = own_rows[data[0]], Fraction(data[1])
            assert kind in ("user", "tightened")
            assert factor > 0
            left, side = _tightened(left, side, tops, real) if kind == "tightened" else (left, side)
            row = {j: a * factor for j, a in left.items()}, side * factor
        rows.append(row)
        kinds.append(kind)

    def after(box, step):
        most_cost = 0 if step.get("ray") else limit
        if most_cost is None:
            return box
        assert len(step["prices"]) == degrees
        assert all(y >= 0 for y in [*step["multipliers"], *step["rows"]])
        reduced, bound = {j: 0 if step.get("ray") else costs.get(j, 0) for j in box}, 0
        weights = [*enumerate(-p for p in step["prices"]), *zip(step["rows"], step["multipliers"], strict=True)]
        for number, y in weights:
            bound -= y * rows[number][1]
            for j in rows[number][0].keys() & box.keys():
                reduced[j] += y * rows[number][0][j]
        counting = [
            (proof["rows"][number - degrees], y)
            for number, y in weights
            if kinds[number] in ("cycles", "length", "toll", "spur", "subset")
        ]
        if counting:
            assert m
            assert size == n
            assert len({str(sorted(row[1:]) if row[0] == "toll" else row) for row, _ in counting}) == len(counting)
            _charge_cycles(counting, reduced, {j: ends for j, ends in links.items() if box[j][1]}, size, m)
        bound += sum(rate * box[j][rate < 0] for j, rate in reduced.items())
        if bound > most_cost:
            return None
        box = dict(box)
        for j, rate in reduced.items():
            if rate and j not in real:
                (low, high), reach = box[j], (most_cost - bound) // abs(rate)
                box[j] = (low, min(high, low + reach)) if rate > 0 else (max(low, high - reach), high)
        return box

    def within(box, j, least, greatest):
        low, high = (box or {}).get(j, (0, 0))
        low, high = max(low, least), min(high, greatest)
        return None if box is None or low > high else box | {j: (low, high)}

    box = {j: (0, top) for j, top in most.items()}
    for a, b in forced:
        box = within(box, a * size + b, 1, math.inf)
    waiting = [box]
    for node in proof["nodes"]:
        box = waiting.pop()
        for step in node["steps"]:
            box = None if box is None else after(box, step)
        if "branch" in node:
            j, t = node["branch"]
            assert j not in real
            waiting += [within(box, j, t + 1, math.inf), within(box, j, 0, t)]
        else:
            assert box is None
    assert not waiting
