"""Proofs and counterexamples for premium principles, and orders between risks."""
