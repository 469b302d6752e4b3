"""The law of a sum of independent risks. Only `rules` and `laws` load with the package above; the rest loads on use."""
