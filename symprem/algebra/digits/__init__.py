"""What number is this? Expressions as balls, and digits that are known to be right."""
