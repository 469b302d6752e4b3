"""What was observed, exactly: values with frequencies, censored and grouped entries, and summaries."""
