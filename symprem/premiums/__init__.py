"""Premium principles, risk aversion, and the top-down method."""
