"""Finding counterexamples: guess, screen in ball arithmetic, then verify exactly."""
