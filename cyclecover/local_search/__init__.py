"""The local search behind both ``directed.improve`` and ``undirected.improve``. Nothing here is public."""

__all__: list[str] = []
