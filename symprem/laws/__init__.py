"""Named laws: parameters, support, and the formulas that each one knows."""
