"""Marking a whole solution: what its names mean, whether each statement holds, and which is the answer."""
