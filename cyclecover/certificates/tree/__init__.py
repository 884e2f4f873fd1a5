"""Checking a branch-and-cut proof. ``docs/proofs.md`` states the same rules for those who write their own checker.

A proof claims that no cover costs as little as a *cutoff*. It is a tree, each of whose nodes holds some multipliers.
The checker trusts none of the proof's numbers: any multipliers give a valid bound, and bad ones give a weak one.

    network    the graph, with costs as integers that never exceed the true ones
    box        the variables, and the range of each at one node of the tree
    rows       the rows that every cover satisfies, built here from short descriptions
    user_cuts  the rows that follow from the user's own
    steps      weak duality: the bound that some multipliers give within a box
    check      the walk through the tree, which must end with every leaf pruned
"""
