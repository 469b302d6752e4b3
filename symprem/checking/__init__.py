"""Verdicts on answers, diagnosis of mistakes, and grading."""
