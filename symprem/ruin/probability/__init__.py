"""What is the probability of ruin? `quantity` picks the route that suits the model."""
