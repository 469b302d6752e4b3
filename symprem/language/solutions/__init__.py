"""Finding the statements in a solution as it was written: LaTeX, Markdown or plain text, with prose between."""
