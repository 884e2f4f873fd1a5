"""Sarin, Sherali and Bhootra's L2ATSPxy, which Roberti and Toth's survey calls SSB.

It is ``sarin-sherali-bhootra`` with another lifting of the row on triples:

    x_ij + d_jk + x_kj + d_ki + x_ik ≤ 2
"""

from typing import ClassVar

from cyclecover.models.sarin_sherali_bhootra import SarinSheraliBhootraModel


class SarinSheraliBhootra2Model(SarinSheraliBhootraModel):
    """An arc from i to j leaves no room for a vertex k that comes after j and before i."""

    name = "sarin-sherali-bhootra-2"
    triples: ClassVar = {
        "transitive": (2, [(1, "x", "ij"), (1, "d", "jk"), (1, "x", "kj"), (1, "d", "ki"), (1, "x", "ik")])
    }
