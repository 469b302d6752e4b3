"""Slips in claims reserves."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from sympy import Add, Expr, S, sqrt

from symprem.checking.slips import slip
from symprem.core.quantity import Quantity
from symprem.reserving.projection import BENKTANDER, BORNHUETTER_FERGUSON, CAPE_COD, CHAIN_LADDER, Projection
from symprem.reserving.quantities import Factor, LossRatio, MackError, Reserve, RunOff, Ultimate

Estimate = Factor | Ultimate | Reserve | LossRatio
_ESTIMATES = Factor, Ultimate, Reserve, LossRatio


class _SimpleMeans(Projection):
    @cached_property
    def factors(self) -> list[Expr]:
        columns = map(self.triangle.links, range(self.triangle.width - 1))
        return [Add(*(after / before for before, after in links)) / len(links) for links in columns]


class _WholeColumns(Projection):
    @cached_property
    def factors(self) -> list[Expr]:
        rows = self.triangle.rows
        sums = [Add(*(row[k] for row in rows if len(row) > k)) for k in range(self.triangle.width)]
        return [after / before for before, after in pairwise(sums)]


class _NextFactorOnly(Projection):
    @cached_property
    def to_ultimate(self) -> list[Expr]:
        return [*self.factors, self.tail]


class _WholePremiums(Projection):
    @cached_property
    def used_premiums(self) -> list[Expr]:
        return list(self.volumes)


def _by(kind: type[Projection], node: Estimate) -> Expr | None:
    right = node.projection
    value = node.under(kind(right.triangle, right.method, right.tail, right.volumes))
    return None if value.has(S.NaN, S.ComplexInfinity) else value


def _with(node: Estimate | MackError, **changes: Any) -> Quantity:
    return node.build(RunOff.of(replace(node.projection, **changes)), *node.args[1:])


@slip("the simple mean of the link ratios was used, not the ratio of the column sums", *_ESTIMATES)
def simple_mean(node: Estimate) -> Expr | None:
    return _by(_SimpleMeans, node)


@slip("a factor's denominator took in the latest row, which has no next value", *_ESTIMATES)
def whole_columns(node: Estimate) -> Expr | None:
    return _by(_WholeColumns, node)


@slip("only the next factor was applied, not the product of all that remain", Ultimate, Reserve)
def next_factor_only(node: Estimate) -> Expr | None:
    return _by(_NextFactorOnly, node)


@slip("the loss ratio was taken on the whole premiums, not on their used-up parts", Ultimate, Reserve, LossRatio)
def whole_premiums(node: Estimate) -> Expr | None:
    return _by(_WholePremiums, node) if node.projection.method == CAPE_COD else None


@slip("incremental and cumulative claims were confused", *_ESTIMATES)
def other_kind_of_claims(node: Estimate) -> Expr:
    triangle = node.projection.triangle
    return _with(node, triangle=replace(triangle, incremental=not triangle.incremental))


@slip("the tail factor was left out", Ultimate, Reserve, LossRatio)
def without_tail(node: Estimate) -> Expr | None:
    return None if node.projection.tail == 1 else _with(node, tail=S.One)


@slip("the ultimate was given for the reserve: the claims to date must be subtracted", Reserve)
def ultimate_for_reserve(node: Reserve) -> Expr:
    latest = node.projection.triangle.latest
    return node + (Add(*latest) if node.index is None else latest[node.index])


@slip("the reserve was given for the ultimate: the claims to date must be added", Ultimate)
def reserve_for_ultimate(node: Ultimate) -> Expr:
    return Reserve.build(*node.args)


@slip("the developed share 1/F was used for the share 1 - 1/F that is still to come", Reserve)
def developed_share(node: Reserve) -> Expr | None:
    projection = node.projection
    if projection.method == CHAIN_LADDER:
        return None
    parts = [expected / F for expected, F in zip(projection.expected, projection.remaining, strict=True)]
    return Add(*parts) if node.index is None else parts[node.index]


@slip("Benktander's second round was left out, which gives Bornhuetter-Ferguson", Ultimate, Reserve)
def one_round(node: Estimate) -> Expr | None:
    return _with(node, method=BORNHUETTER_FERGUSON) if node.projection.method == BENKTANDER else None


def _of_rows(node: MackError) -> list[Expr]:
    return [MackError.build(node.args[0], i) for i in range(len(node.projection.triangle.rows))]


@slip("the rows were taken as independent, though they share the estimated factors", MackError)
def independent_rows(node: MackError) -> Expr | None:
    return sqrt(Add(*(error**2 for error in _of_rows(node)))) if node.index is None else None


@slip("the rows' standard errors were added", MackError)
def added_errors(node: MackError) -> Expr | None:
    return Add(*_of_rows(node)) if node.index is None else None


@slip("the mean squared error was given for its square root", MackError)
def without_root(node: MackError) -> Expr:
    return node**2
