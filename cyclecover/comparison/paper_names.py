"""What the literature calls our bounds."""

IN_PAPERS = {
    "AP": "assignment",
    "DFJ": "subtour",
    "held-karp": "subtour",
    "DL": "desrochers-laporte",
    "GG": "single-flow",
    "CLAUS": "multi-flow",
    "MCF": "multi-flow",
    "GP": "gouveia-pires",
    "SD": "sherali-driscoll",
    "SSB": "sarin-sherali-bhootra-2",
    "FCG": "finke-claus-gunn",
    "FGG": "fox-gavish-graves",
    "PQ": "picard-queyranne",
    "SST": "sherali-sarin-tsai",
}


def our_name(name: str) -> str:
    """Spell a bound's name as tables do, whatever its letter case and whether it is ours or the literature's."""
    spelt = name.strip().lower().replace("_", "-")
    return next((ours for theirs, ours in IN_PAPERS.items() if theirs.lower() == spelt), spelt)
