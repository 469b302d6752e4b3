"""Calculus on ordinary expressions, with no risks in it: cases, integrals, sums, equations and digits."""
