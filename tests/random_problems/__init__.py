"""Seeded random problems, judged by an oracle that shares no code with symprem and by relations that need none.

A problem: `draws` (numbers), `laws`, `grammar` (expressions), `questions`, `equations`, `topics`, then `problems`.
The oracle: `certainty`, `variables` (quadrature and enumeration), `risks` (means and quantiles of expressions).
The trial: `answers` (what symprem says), `relations`, `trial`, `workers`.
"""
