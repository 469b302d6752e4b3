"""Derivations as terminal text, LaTeX, Markdown, HTML and JSON."""
