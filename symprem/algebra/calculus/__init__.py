"""Integrals and sums: a closed form, infinity, or a value that evaluates on demand."""
