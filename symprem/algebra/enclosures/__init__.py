"""Proved bounds on an expression in one variable: over an interval, over a complex box, and out to infinity."""
