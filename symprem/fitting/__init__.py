"""From data to a model: estimates, their errors, tests of fit, and diagnostics of counts and tails."""
