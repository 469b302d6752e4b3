"""Δt and Deltat are one name, which prints with its Greek letter if the worksheet ever writes it so."""

from collections.abc import Iterable

from lark import Token, Tree

from symprem.render.greek import in_latin, spelled_out
from symprem.vocabulary import WORKSHEET_NAMES


def merge_spellings(trees: Iterable[Tree]) -> None:
    places = [
        (node.children, place, token)
        for tree in trees
        for node in tree.iter_subtrees()
        for place, token in enumerate(node.children)
        if isinstance(token, Token) and token.type == "NAME"
    ]
    greek = {in_latin(token): str(token) for *_, token in places if in_latin(token) != spelled_out(token)}
    greek |= {name: name for name in greek if name in WORKSHEET_NAMES}
    for children, place, token in places if greek else ():
        if in_latin(token) in greek:
            children[place] = token.update(value=greek[in_latin(token)])
