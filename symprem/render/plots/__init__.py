"""Plots. A chart is plain numbers and labels; only `drawing` and `picture` need Matplotlib."""
