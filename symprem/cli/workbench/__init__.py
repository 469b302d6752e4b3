"""`symprem serve`: a page in the browser, a thin server, and the processes that compute for them."""
