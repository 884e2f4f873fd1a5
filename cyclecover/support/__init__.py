"""Helpers that all layers share, and that know nothing of covers. None of them is public."""
