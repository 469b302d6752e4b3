"""Reinsurance treaties, and the shares of a random sum that they cede and retain."""
