"""{0, ½}-cuts (Caprara and Fischetti, 1996): halve a sum of rows whose sides add up to an odd number, and round down.

The result holds for every whole solution, for any k and any roots. 2-matching, comb and odd closed alternating trail
inequalities arise in this way. It is violated if the rows' slacks, and the variables with an odd coefficient in the
sum, add up to less than 1. The search is Gaussian elimination modulo 2, and may miss a violated row.
"""

import numpy as np

from cyclecover.support.arrays import BoolArray, FloatArray

_HEAVIEST = 0.95
"""Combinations that weigh more are violated by too little."""

_LIGHT = 0.35


def odd_combinations(
    rows: BoolArray, odd: BoolArray, slacks: FloatArray, values: FloatArray, rng: np.random.Generator
) -> tuple[BoolArray, FloatArray]:
    """Return sets of rows, one a row, with an odd number of ``odd`` ones and a weight below 1; and those weights.

    ``rows`` has the coefficients modulo 2 of variables with the given ``values``. A later row is expressed by earlier
    ones, so the tight and simple ones should come first. Heavy columns are eliminated first.
    """
    order = np.argsort(values + 1e-7 * rng.random(len(values)))
    count = len(rows)
    # Each row is one integer. From the lowest bit: the rows that it sums, its parity, the columns by value.
    packed = np.packbits(np.hstack([odd[:, None], rows[:, order]]), 1, bitorder="little")
    data, width, parity = packed.tobytes(), packed.shape[1], 1 << count
    last_light = count + 1 + int(np.searchsorted(values[order], _LIGHT))
    pivots = [0] * (count + 2 + len(values))
    found = []
    for place in range(count):
        row = int.from_bytes(data[place * width : (place + 1) * width], "little") << count | 1 << place
        while (top := row.bit_length()) > last_light and (pivot := pivots[top]):
            row ^= pivot
        if top <= last_light:
            first = row
            if row & parity:
                found.append(row)
            while pivot := pivots[top := row.bit_length()]:
                row ^= pivot
            if row & parity and row != first:
                found.append(row)
        if top > count + 1:
            pivots[top] = row
    size = last_light // 8 + 1
    raw = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in found), dtype=np.uint8).reshape(-1, size)
    bits = np.unpackbits(raw, axis=1, count=last_light, bitorder="little")
    weights = bits @ np.concatenate([slacks, [0.0], values[order]])[:last_light].astype(np.float32)
    light = weights < _HEAVIEST
    return bits[light, :count].view(bool), weights[light].astype(np.float64)
