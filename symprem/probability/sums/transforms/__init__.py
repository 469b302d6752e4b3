"""The law of a sum with a density, from the transforms of its parts."""
