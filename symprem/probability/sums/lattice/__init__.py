"""The masses of a sum on a lattice: exact, or with certified digits."""
