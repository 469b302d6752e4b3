"""Sums of a random or fixed number of independent claims."""
