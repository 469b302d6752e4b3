"""Risks that are known only through some of their quantities."""
