"""One problem from a seed."""

from typing import NamedTuple

import numpy as np

from random_problems import equations, pairs, questions, topics
from random_problems.certainty import Unsure, start_run, verdict
from random_problems.draws import Draw, filled

_MIX = {
    questions.mean: 15,
    questions.spread: 10,
    questions.probability: 19,
    questions.conditional: 6,
    questions.excess: 9,
    questions.risk_measure: 11,
    questions.loaded_premium: 3,
    questions.tilted_premium: 3,
    questions.distorted_premium: 2,
    questions.utility_premium: 2,
    questions.ill_posed: 3,
    equations.plain_equation: 3,
    equations.density_equation: 1,
    equations.retention_equation: 3,
    equations.whole_equation: 0.5,
    equations.limit: 4,
    equations.asymptotic_law: 1.5,
    topics.aggregate_moment: 2,
    topics.largest_claim: 0.5,
    topics.portfolio_layer: 0.5,
    topics.ruin: 2,
    pairs.normal_pair: 1,
    pairs.on_a_triangle: 0.5,
    pairs.known_in_part: 0.5,
}


class Problem(NamedTuple):
    template: str
    opposite: str
    numbers: list
    unit: float
    degree: float
    scalable: bool
    compute: object

    def text(self, replaced=None):
        return filled(self.template, self.numbers, replaced)

    def expected(self):
        with np.errstate(all="ignore"):
            return verdict(self.compute)


def problem(seed):
    ask = Draw(seed).weighted(_MIX)
    # A draw that is degenerate, such as a risk that is always 0, is made again. Nothing here depends on symprem.
    for attempt in range(1000):
        draw = Draw(f"{seed}/{attempt}")
        start_run()
        try:
            with np.errstate(all="ignore"):
                question = ask(draw)
        except Unsure:
            continue
        template = "; ".join([*draw.definitions, question.text])
        opposite = question.opposite and "; ".join([*draw.definitions, question.opposite])
        numbers = [number for number in draw.numbers if f"{number}" in template]
        return Problem(template, opposite, numbers, draw.unit, question.degree, draw.scalable, question.compute)
    raise RuntimeError(f"every draw for {ask.__name__} is degenerate")
