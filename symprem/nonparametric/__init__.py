"""Estimates that assume no family of laws: from risk sets, by kernels, and by resampling."""
