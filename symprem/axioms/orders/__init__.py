"""Orders between two laws, and between two utility functions."""
