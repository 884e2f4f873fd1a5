"""The user's own rules and cut functions in an exact search.

Their rows may be scaled far worse than ours, with a big M here and a coefficient of 1e-9 there. So no decision is left
to doubles. The LP gets each row in a tightened form, only to raise its bound. Whether a cover keeps the rows is decided
in fractions, and a cover that does not is cut off by a *conflict row*, whose coefficients are all ±1. This is known as
combinatorial Benders decomposition (Codato and Fischetti, 2006).

    as_typed       from doubles and Pyomo expressions to the exact numbers that the user meant
    translation    from the user's rules to a `UserSystem`, which is also what the certificate states
    deciding       values of the user's variables for a cover, or a refutation
    keeper         what a search calls: the rows that a point violates, and whether a cover is admitted
"""
