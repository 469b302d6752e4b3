"""Risks made from another risk's law, the name of a law, and draws from it."""
