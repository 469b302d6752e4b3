"""Bonus-malus systems."""

TITLE = "Bonus-malus systems"

EVERYWHERE = {"symprem.bonus_malus.system": "BonusMalus", "symprem.bonus_malus.level": "Level"}

PYTHON_ONLY: dict[str, str] = {}
