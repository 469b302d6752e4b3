"""What is the surplus process? Its models, their tails and drift, and the adjustment coefficient."""
