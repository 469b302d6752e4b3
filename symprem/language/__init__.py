"""Reading worksheets: by a grammar, and never by eval or sympify."""
