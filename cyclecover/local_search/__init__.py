"""The local search behind ``rounding.directed.improve`` and ``rounding.undirected.improve``. Nothing here is public.

One search serves tours and covers, arcs and edges. Start with ``cover_string``, which explains how a cover is stored,
and ``search``, which says when each move is used.

    graph, neighbours    the costs, the rules of a cover, and each vertex's candidate links
    lin_kernighan        the main move: a chain of exchanges that may also split and merge cycles
    exchanges            single exchanges of two links, to change the number of cycles
    transfers            ejection chains, which move vertices between short or fixed-length cycles
    kicks                random changes that lead out of a local optimum
    edge_assembly        the crossover of two covers
    cycle_pool           set partitioning over all short cycles that were met
"""

__all__: list[str] = []
