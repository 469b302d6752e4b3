"""What do the data say about a parameter? Posterior laws, and the premiums that they give."""
