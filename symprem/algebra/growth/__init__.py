"""How fast does an expression grow? Limits, and the verdict that an integral or a sum is infinite."""
