"""The exact searches, which ``solve(..., method="exact")`` reaches through ``methods/``.

Each search takes a `SearchInput`, offers the covers that it finds to the `Incumbent`, and returns a `SearchResult`
with a bound and its proof. All of them minimise, and work on `IntegerCosts`, so that no rounding can make a bound
wrong.

    branch_and_cut      the usual search, on the machinery of ``tree/``
    branch_and_price/   the same tree with a column for each cycle, for exactly m cycles
    subset_program      the dynamic program of Bellman, Held and Karp, for up to 20 vertices
    milp                the textbook loop around HiGHS's MILP solver, as a cross-check
"""

__all__: list[str] = []
