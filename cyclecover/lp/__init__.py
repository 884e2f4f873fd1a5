"""Solving Pyomo models with HiGHS: the bridge between them, the cut loop, pricing and exact vertices.

Nothing here knows any cut family. The public names of this package are exported by ``cyclecover.separation``.
"""
