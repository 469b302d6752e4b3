"""From anything in the vocabulary to the chart that shows it."""
