"""Claims reserving."""

TITLE = "Claims reserving"

EVERYWHERE = {"symprem.reserving.methods": "ChainLadder BornhuetterFerguson Benktander CapeCod"}

PYTHON_ONLY: dict[str, str] = {}
