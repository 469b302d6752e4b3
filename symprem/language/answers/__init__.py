"""The answer grammar: plain text, Unicode and LaTeX, as people write them.

It is a hand-written descent and not a Lark grammar, because the problem's names decide how letters split into
factors, and the enclosing function decides what a comma means.
"""
