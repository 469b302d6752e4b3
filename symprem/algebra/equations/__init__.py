"""Where is a function of one variable zero? Every zero is found, or the result is undecided."""
