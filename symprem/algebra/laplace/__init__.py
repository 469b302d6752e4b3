"""Laplace transforms in closed form, and their inverses."""
