"""Pictures of covers, bounds and the steps of the algorithms.

Each function takes the instance and a result, draws on ``ax`` or on a new figure, and returns the axes. `plot_cover`
describes the keywords that they share. Legends go below the axes, so make figures with ``layout="constrained"``.
Text is placed for the size that the axes have at the call. The keywords ``round``, ``call`` and ``iteration`` count
from 0, and from the end if negative.

Names are plain text, never markup or mathematics, and long ones lose their middle. Characters that the font lacks
appear as escapes; to see them, add a font that has them to Matplotlib's ``font.family``. Colours are from Okabe and
Ito's palette for colour-blind readers, with dashes, widths or markers as a second cue.

A set's outline holds its members and no other vertex, unless two are drawn within about 1/72 inch of each other. Of
more than 30 nested sets the 30 heaviest are outlined, and the legend says so; the tree and the moats show them all.
"""

from cyclecover.plots.bounds import plot_bounds
from cyclecover.plots.chains import plot_chain_directions, plot_chains
from cyclecover.plots.chords import plot_chords
from cyclecover.plots.colour_classes import plot_colour_classes
from cyclecover.plots.contraction import plot_contraction, plot_subtour_cover
from cyclecover.plots.cover import plot_cover
from cyclecover.plots.cut_rounds import plot_cut_rounds
from cyclecover.plots.fractional import plot_fractional, plot_lp
from cyclecover.plots.kites import plot_exchange, plot_half_edges, plot_kites
from cyclecover.plots.laminar_sets import plot_laminar_sets, set_names
from cyclecover.plots.laminar_tree import plot_laminar_tree
from cyclecover.plots.layout import vertex_positions
from cyclecover.plots.moats import plot_moats
from cyclecover.plots.progress import plot_progress
from cyclecover.plots.ranking import plot_ranking
from cyclecover.plots.spine import plot_eulerian_cover, plot_spine
from cyclecover.plots.split_graph import plot_split_graph
from cyclecover.plots.tour_split import plot_patching, plot_tour_split
from cyclecover.plots.uncrossing import plot_uncrossing

__all__ = [
    "plot_bounds",
    "plot_chain_directions",
    "plot_chains",
    "plot_chords",
    "plot_colour_classes",
    "plot_contraction",
    "plot_cover",
    "plot_cut_rounds",
    "plot_eulerian_cover",
    "plot_exchange",
    "plot_fractional",
    "plot_half_edges",
    "plot_kites",
    "plot_laminar_sets",
    "plot_laminar_tree",
    "plot_lp",
    "plot_moats",
    "plot_patching",
    "plot_progress",
    "plot_ranking",
    "plot_spine",
    "plot_split_graph",
    "plot_subtour_cover",
    "plot_tour_split",
    "plot_uncrossing",
    "set_names",
    "vertex_positions",
]
