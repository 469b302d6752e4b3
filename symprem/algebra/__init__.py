"""Calculus on ordinary expressions, with no risks in it: cases, integrals, sums, equations and digits."""

from symprem.algebra.interop.printers import extend_printers

extend_printers()
