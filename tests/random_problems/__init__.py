"""Seeded random problems, each with a value from floating-point quadrature that shares no code with symprem."""
