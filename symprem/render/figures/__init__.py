"""Drawing a chart, which is plain numbers and labels. Only `drawing` and `picture` need Matplotlib."""
