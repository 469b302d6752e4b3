"""How large can the probability of ruin be? Bounds and approximations."""
