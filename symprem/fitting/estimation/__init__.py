"""What are the estimates? Maximum likelihood, and matching moments or percentiles."""
