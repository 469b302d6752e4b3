"""Random numbers that remember their place in a worksheet, which can then be rewritten in symbols or other units."""

import random
import re
from math import exp, log


class Number(float):
    """A short decimal. `degree` is its power of money; in an f-string it leaves a slot for `filled`."""

    def __new__(cls, value, degree, slot):
        number = super().__new__(cls, value)
        number.degree, number.slot = degree, slot
        return number

    def __format__(self, _):
        return f"«{self.slot}»"


def written(value):
    return f"({float(value):.12g})" if value < 0 else f"{abs(value):.12g}"


def filled(template, numbers, replaced=None):
    """The worksheet, with the texts in `replaced` standing in for the numbers of those slots."""
    texts = {number.slot: written(number) for number in numbers} | (replaced or {})
    return re.sub("«(\\d+)»", lambda slot: texts[int(slot[1])], template)


def rounded(value, digits):
    return float(f"{float(value):.{digits - 1}e}")


class Draw(random.Random):
    """The choices that make one problem, and the numbers and named risks made so far."""

    def __init__(self, seed):
        super().__init__(seed)
        self.numbers, self.definitions = [], []
        self.unit = 10.0 ** (self.randint(0, 5) if self.chance(0.6) else self.randint(-9, 9))
        self.scalable = True  # Until an amount of money is used as a pure number, as in log(X).

    def chance(self, probability):
        return self.random() < probability

    def weighted(self, weights):
        return self.choices(list(weights), list(weights.values()))[0]

    def spread(self, low, high):
        return exp(self.uniform(log(low), log(high)))

    def number(self, value, degree=0):
        self.numbers.append(Number(rounded(value, 12), degree, len(self.numbers)))
        return self.numbers[-1]

    def about(self, value, degree=0):
        return self.number(rounded(value, self.choice([1, 2, 2, 3])), degree)

    def between(self, low, high):
        return self.number(rounded(self.spread(low, high), 2))

    def money(self):
        """Now and then an amount that is already in use, since formulas break where two parameters meet."""
        used = [number for number in self.numbers if number.degree == 1 and number > 0]
        if used and self.chance(0.15):
            return self.number(self.choice(used), 1)
        return self.about(self.unit * self.spread(0.5, 10), 1)

    def shape(self, low=0.3, high=8):
        """Often whole or half, where moments stop existing and closed forms change."""
        value, parts = self.spread(low, high), self.choice([1, 1, 2, None, None])
        return self.number(max(round(value * parts), 1) / parts if parts else rounded(value, 2))

    def share(self):
        return self.number(self.randint(1, 99) / 100 if self.chance(0.9) else rounded(self.spread(1e-6, 0.01), 1))

    def level(self):
        return self.share() if self.chance(0.4) else self.number(1 - rounded(self.spread(1e-5, 0.2), 1))

    def named(self, text):
        name = f"{'XYZUVW'[len(self.definitions) % 6]}{len(self.definitions) // 6 or ''}"
        self.definitions.append(f"{name} = {text}")
        return name
