"""Exactly m undirected cycles: the search tree, with an LP that has a column for each cycle."""
