"""Planning a derivation's page from the tree of its rewriting: what is named, worked out or quoted, and where."""
