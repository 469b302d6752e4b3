"""Bonus-malus systems: where a policyholder's claims lead, and what the levels should cost."""
