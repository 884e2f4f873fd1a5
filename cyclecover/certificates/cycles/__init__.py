"""The part of a proof that counts cycles, for covers by exactly m.

Rows on the edges x cannot say "at least m cycles". So a proof may also speak of a variable t_C for each cycle C, which
is 1 if C is a cycle of the cover. There are far too many of those to list, and none is ever stored. Instead a step is
accepted only if no t_C has a negative reduced cost. Then leaving all of them out cannot raise the step's bound.

The reduced cost of t_C is what C *pays* less what it *earns*. It earns the multipliers of the rows that demand cycles,
and pays those of the rows that limit them. So the check is a search for a cycle that pays too little:

    rows            the five kinds of row, and why every cover satisfies them
    dualised        from a step's multipliers to what each cycle earns and pays
    turns           what a path pays as it goes from one edge to the next
    short_cycles    the exhaustive search for a cycle that pays less than a price

The search has to be complete, so each place where it drops a path says why no cheapest cycle is lost.
"""
