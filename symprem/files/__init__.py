"""Reading text files and spreadsheets, however they were saved. Nothing here needs SymPy."""
