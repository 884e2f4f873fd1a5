"""Branch-and-price for exactly m undirected cycles.

Subtour rows can say "at most m cycles", but no rows on edges say "at least m" well. So this search uses the same tree
as branch-and-cut, with an LP that also has a column for each cycle, and a row that demands m of them. It still
branches on edges. ``certificates/cycles/`` explains what a cycle earns and pays.

    search        the tree's callbacks
    cycle_lp      the LP, which keeps its cycles in ``columns``
    pricing       the search for cycles that earn more than they pay
    safe_duals    from the LP's duals to a step that the checker accepts
"""
