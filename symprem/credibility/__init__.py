"""Bayesian and credibility premiums."""
