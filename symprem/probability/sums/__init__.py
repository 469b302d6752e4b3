"""Sums of independent risks. Only `rules`, `laws` and `method` load with the package above; the rest loads on use."""
