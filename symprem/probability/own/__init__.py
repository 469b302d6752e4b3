"""Laws that a problem gives by one of their functions."""
