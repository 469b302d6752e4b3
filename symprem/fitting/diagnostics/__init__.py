"""Which law do the data suggest? Diagnostics of counts and of tails."""
