"""For each topic, how its models are stated and how its rules' steps are opened."""
