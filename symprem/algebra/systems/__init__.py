"""Several unknowns at once: the region they lie in, elimination, a search, and Newton's method."""
