"""The public names, and the module that defines each. Every name here is a promise to users."""

from symprem.vocabulary import (
    aggregate,
    axioms,
    bonus_malus,
    checking,
    core,
    credibility,
    fitting,
    incomplete_data,
    reserving,
    ruin,
)

_TOPICS = (core, aggregate, checking, ruin, credibility, bonus_malus, axioms, fitting, incomplete_data, reserving)


def _modules(tables: list[dict[str, str]]) -> dict[str, str]:
    return {name: module for table in tables for module, names in table.items() for name in names.split()}


WORKSHEET_NAMES = _modules([topic.EVERYWHERE for topic in _TOPICS])
PYTHON_NAMES = WORKSHEET_NAMES | _modules([topic.PYTHON_ONLY for topic in _TOPICS])
TOPICS = {topic.TITLE: sorted(_modules([topic.EVERYWHERE, topic.PYTHON_ONLY]), key=str.lower) for topic in _TOPICS}
