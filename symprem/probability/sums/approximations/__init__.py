"""Laws that stand in for a sum, and how far off they are."""
