"""Ruin and renewal theory."""
