"""Inference rules. Each gives the blocks of a proof, or None where its hypotheses are not verified."""
