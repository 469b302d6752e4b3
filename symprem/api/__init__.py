"""Running worksheets: the entry points for Python and for the command line."""
