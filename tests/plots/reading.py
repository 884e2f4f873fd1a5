"""Reading a picture back: which links, vertices and regions its artists show."""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text

from cyclecover.support.arrays import edge


def drawn(plot, *arguments, **keywords):
    ax = Figure(figsize=(7, 5.5), layout="constrained").add_subplot()
    assert plot(*arguments, ax=ax, **keywords) is ax
    return ax


def artists(ax, *gids):
    return [artist for artist in ax.get_children() if artist.get_gid() in gids]


def vertex_at(positions, spot):
    gaps = np.hypot(*(positions - spot).T)
    assert gaps.min() <= 1e-9 * np.ptp(positions)
    return int(gaps.argmin())


def arcs(ax, positions, *gids):
    lines = [line for collection in artists(ax, *gids) for line in collection.get_segments()]
    return Counter((vertex_at(positions, line[0]), vertex_at(positions, line[-1])) for line in lines)


def edges(ax, positions, *gids):
    return undirected(arcs(ax, positions, *gids).elements())


def undirected(links):
    return Counter(edge(*link) for link in links)


def marked(ax, positions, gid):
    return {vertex_at(positions, spot) for collection in artists(ax, gid) for spot in collection.get_offsets()}


def enclosed(path, positions):
    """Count the rings around each vertex, since Matplotlib's own test ignores holes."""
    starts = np.flatnonzero(path.codes == Path.MOVETO)
    around = sum(Path(ring).contains_points(positions).astype(int) for ring in np.split(path.vertices, starts[1:]))
    return frozenset(np.flatnonzero(around % 2).tolist())


def regions(ax, positions, name):
    return {enclosed(patch.get_path(), positions) for patch in ax.patches if patch.get_gid().startswith(f"{name}-")}


def texts(ax):
    return [text.get_text() for text in ax.findobj(Text)]
