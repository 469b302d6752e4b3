"""How strongly risks depend on each other: the concordance order, MTP2 and association."""
