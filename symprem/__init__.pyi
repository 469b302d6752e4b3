# Written by tools/generate.py; change the docstrings and declarations that it reads.
# ruff: noqa: E501, I001
# fmt: off
from collections.abc import Iterable, Mapping
from typing import Self
from sympy import Basic
from symprem.algebra.exact import Entries, Event, Numbers, Value
from symprem.algebra.special.switches import Indicator as Indicator
from symprem.api.checking import check as check
from symprem.api.evaluation import derive as derive
from symprem.api.evaluation import evaluate as evaluate
from symprem.axioms.characterization import ImpliedDistortion as ImpliedDistortion
from symprem.axioms.characterization import IsProportionalHazard as IsProportionalHazard
from symprem.axioms.dependence.concordance import ConcordanceOrder as ConcordanceOrder
from symprem.axioms.dependence.positive import IsAssociated as IsAssociated
from symprem.axioms.dependence.positive import IsMTP2 as IsMTP2
from symprem.axioms.holds import Holds as Holds
from symprem.axioms.orders.aversion import MoreRiskAverse as MoreRiskAverse
from symprem.axioms.orders.claims import IncreasingConcaveOrder as IncreasingConcaveOrder
from symprem.axioms.orders.claims import StochasticOrder as StochasticOrder
from symprem.axioms.orders.claims import StopLossOrder as StopLossOrder
from symprem.axioms.partial.assuming import Assuming as Assuming
from symprem.axioms.table import Axioms as Axioms
from symprem.bonus_malus.level import Level as Level
from symprem.bonus_malus.system import BonusMalus as BonusMalus
from symprem.core.limit import Limit as Limit
from symprem.core.optimum import Maximize as Maximize
from symprem.core.optimum import Minimize as Minimize
from symprem.core.solving import Solutions as Solutions
from symprem.core.solving import Solve as Solve
from symprem.credibility.bayesian.intervals import CredibleInterval as CredibleInterval
from symprem.credibility.bayesian.intervals import ErrorInterval as ErrorInterval
from symprem.credibility.bayesian.losses import Absolute as Absolute
from symprem.credibility.bayesian.losses import Entropy as Entropy
from symprem.credibility.bayesian.losses import Linex as Linex
from symprem.credibility.bayesian.losses import Quadratic as Quadratic
from symprem.credibility.bayesian.losses import Stein as Stein
from symprem.credibility.bayesian.losses import ZeroOne as ZeroOne
from symprem.credibility.bayesian.posterior import Posterior as Posterior
from symprem.credibility.bayesian.posterior import Predictive as Predictive
from symprem.credibility.bayesian.premium import BayesPremium as BayesPremium
from symprem.credibility.bayesian.priors import ByClass as ByClass
from symprem.credibility.bayesian.priors import Prior as Prior
from symprem.credibility.buhlmann.linearity import IsBayesLinear as IsBayesLinear
from symprem.credibility.buhlmann.loaded import IteratedPremium as IteratedPremium
from symprem.credibility.buhlmann.loaded import VarianceCredibilityPremium as VarianceCredibilityPremium
from symprem.credibility.buhlmann.premium import BuhlmannPremium as BuhlmannPremium
from symprem.credibility.buhlmann.premium import CredibilityFactor as CredibilityFactor
from symprem.credibility.buhlmann.premium import NormalLinexPremium as NormalLinexPremium
from symprem.credibility.buhlmann.structure import BuhlmannK as BuhlmannK
from symprem.credibility.buhlmann.structure import EPV as EPV
from symprem.credibility.buhlmann.structure import VHM as VHM
from symprem.credibility.empirical.buhlmann_straub import BuhlmannStraub as BuhlmannStraub
from symprem.credibility.empirical.counts import HomogeneityTest as HomogeneityTest
from symprem.credibility.empirical.counts import PoissonCredibility as PoissonCredibility
from symprem.credibility.empirical.hierarchical import HierarchicalCredibility as HierarchicalCredibility
from symprem.credibility.empirical.regression import RegressionCredibility as RegressionCredibility
from symprem.credibility.limited_fluctuation import FullCredibility as FullCredibility
from symprem.credibility.limited_fluctuation import PartialCredibility as PartialCredibility
from symprem.credibility.severity import PerClaim as PerClaim
from symprem.data.entries import Censored as Censored
from symprem.data.entries import Grouped as Grouped
from symprem.data.statistics import EmpiricalMeanExcess as EmpiricalMeanExcess
from symprem.data.statistics import EmpiricalQuantile as EmpiricalQuantile
from symprem.data.summaries import Sample as Sample
from symprem.errors import DomainError as DomainError
from symprem.errors import InputError as InputError
from symprem.errors import LimitError as LimitError
from symprem.errors import SympremError as SympremError
from symprem.errors import SympremWarning as SympremWarning
from symprem.errors import UndecidedError as UndecidedError
from symprem.errors import UndefinedError as UndefinedError
from symprem.fitting.diagnostics.counts import CountDiagnostics as CountDiagnostics
from symprem.fitting.diagnostics.quantile_plots import QQ as QQ
from symprem.fitting.diagnostics.tails import Hill as Hill
from symprem.fitting.diagnostics.tails import ParetoTail as ParetoTail
from symprem.fitting.diagnostics.tails import SampleMeanBias as SampleMeanBias
from symprem.fitting.diagnostics.tails import TailProbability as TailProbability
from symprem.fitting.diagnostics.tails import TailQuantile as TailQuantile
from symprem.fitting.fit import ChiSquareTest as ChiSquareTest
from symprem.fitting.fit import Fit as Fit
from symprem.fitting.fit import StandardError as StandardError
from symprem.fitting.intervals import ConfidenceInterval as ConfidenceInterval
from symprem.fitting.likelihood_ratio import LikelihoodRatioTest as LikelihoodRatioTest
from symprem.laws.density import Density as Density
from symprem.laws.pareto import Pareto as Pareto
from symprem.nonparametric.bootstrap import Bootstrap as Bootstrap
from symprem.nonparametric.distribution import EmpiricalCDF as EmpiricalCDF
from symprem.nonparametric.kernels import KernelDensity as KernelDensity
from symprem.nonparametric.survival import Greenwood as Greenwood
from symprem.nonparametric.survival import KaplanMeier as KaplanMeier
from symprem.nonparametric.survival import NelsonAalen as NelsonAalen
from symprem.plots.plot import Plot as Plot
from symprem.premiums.allocation import EulerAllocation as EulerAllocation
from symprem.premiums.expansion import Expansion as Expansion
from symprem.premiums.top_down import AllocatedPremium as AllocatedPremium
from symprem.premiums.top_down import TopDown as TopDown
from symprem.premiums.utility import RiskAversion as RiskAversion
from symprem.probability.dependence.joint import CorrelationBounds as CorrelationBounds
from symprem.probability.dependence.joint import CovarianceBounds as CovarianceBounds
from symprem.probability.dependence.joint import Joint as Joint
from symprem.probability.dependence.joint_density import JointDensity as JointDensity
from symprem.probability.derived.simulation import Simulate as Simulate
from symprem.probability.derived_laws import Mixture as Mixture
from symprem.probability.hazard import Hazard as Hazard
from symprem.probability.mode import Mode as Mode
from symprem.probability.multinormal import MultiNormal as MultiNormal
from symprem.probability.own.generating import FromMGF as FromMGF
from symprem.probability.own.generating import FromPGF as FromPGF
from symprem.probability.own.masses import FromMasses as FromMasses
from symprem.probability.own.quantile import FromQuantile as FromQuantile
from symprem.probability.own.survival import FromCDF as FromCDF
from symprem.probability.own.survival import FromHazard as FromHazard
from symprem.probability.own.survival import FromSurvival as FromSurvival
from symprem.probability.quantiles import Median as Median
from symprem.probability.quantiles import VaR as VaR
from symprem.probability.quantities import CDF as CDF
from symprem.probability.quantities import CGF as CGF
from symprem.probability.quantities import Corr as Corr
from symprem.probability.quantities import Cov as Cov
from symprem.probability.quantities import Cumulant as Cumulant
from symprem.probability.quantities import E as E
from symprem.probability.quantities import ExcessKurtosis as ExcessKurtosis
from symprem.probability.quantities import LimitedMean as LimitedMean
from symprem.probability.quantities import MGF as MGF
from symprem.probability.quantities import MeanExcess as MeanExcess
from symprem.probability.quantities import P as P
from symprem.probability.quantities import PDF as PDF
from symprem.probability.quantities import PGF as PGF
from symprem.probability.quantities import SD as SD
from symprem.probability.quantities import Skewness as Skewness
from symprem.probability.quantities import StopLoss as StopLoss
from symprem.probability.quantities import Var as Var
from symprem.probability.risk_measures import CTE as CTE
from symprem.probability.risk_measures import MeanExcessAtVaR as MeanExcessAtVaR
from symprem.probability.risk_measures import StopLossAtVaR as StopLossAtVaR
from symprem.probability.risk_measures import TCE as TCE
from symprem.probability.risk_measures import TVaR as TVaR
from symprem.probability.scenarios import Scenarios as Scenarios
from symprem.probability.sums.approximations.by_moments import SafetyLoading as SafetyLoading
from symprem.probability.sums.approximations.comparison import ApproximationErrors as ApproximationErrors
from symprem.probability.sums.lattice.masses import masses as masses
from symprem.probability.sums.panjer import PanjerMoment as PanjerMoment
from symprem.probability.sums.splitting import Split as Split
from symprem.reinsurance.treaties import Ecomor as Ecomor
from symprem.reinsurance.treaties import ExcessOfLoss as ExcessOfLoss
from symprem.reinsurance.treaties import LargestClaims as LargestClaims
from symprem.reinsurance.treaties import Layer as Layer
from symprem.reinsurance.treaties import QuotaShare as QuotaShare
from symprem.reinsurance.treaties import Retention as Retention
from symprem.reinsurance.treaties import StopLossTreaty as StopLossTreaty
from symprem.reinsurance.treaties import Surplus as Surplus
from symprem.reserving.methods import Benktander as Benktander
from symprem.reserving.methods import BornhuetterFerguson as BornhuetterFerguson
from symprem.reserving.methods import CapeCod as CapeCod
from symprem.reserving.methods import ChainLadder as ChainLadder
from symprem.ruin.bounds.approximations import AdjustmentApproximation as AdjustmentApproximation
from symprem.ruin.bounds.approximations import CramerApproximation as CramerApproximation
from symprem.ruin.bounds.approximations import SubexponentialApproximation as SubexponentialApproximation
from symprem.ruin.bounds.brackets import RuinBounds as RuinBounds
from symprem.ruin.bounds.exponential import CramerBounds as CramerBounds
from symprem.ruin.bounds.exponential import LundbergBound as LundbergBound
from symprem.ruin.equilibrium import MaximalAggregateLoss as MaximalAggregateLoss
from symprem.ruin.probability.quantity import RuinProbability as RuinProbability
from symprem.ruin.renewal import RenewalApproximation as RenewalApproximation
from symprem.ruin.renewal import RenewalFunction as RenewalFunction
from symprem.ruin.renewal import RenewalLimit as RenewalLimit
from symprem.ruin.renewal import RenewalNormalApprox as RenewalNormalApprox
from symprem.ruin.retention import OptimalRetention as OptimalRetention
from symprem.ruin.retention import OptimalShare as OptimalShare
from symprem.ruin.surplus.adjustment import AdjustmentCoefficient as AdjustmentCoefficient
from symprem.ruin.surplus.models import CramerLundberg as CramerLundberg
from symprem.ruin.surplus.models import DiscreteSurplus as DiscreteSurplus
from symprem.ruin.surplus.models import NetOfReinsurance as NetOfReinsurance
from symprem.ruin.surplus.models import SparreAndersen as SparreAndersen
from symprem.ruin.surplus.tails import HeavyTailed as HeavyTailed
from symprem.ruin.surplus.tails import Subexponential as Subexponential
from sympy import And as And
from sympy import Lambda as Lambda
from sympy import Max as Max
from sympy import Min as Min
from sympy import Not as Not
from sympy import Or as Or
from sympy import exp as exp
from sympy import log as log
import symprem.algebra.special.incomplete
import symprem.algebra.special.normal
import symprem.laws.abstract
import symprem.laws.bounded
import symprem.laws.counts
import symprem.laws.empirical
import symprem.laws.extremal
import symprem.laws.finite
import symprem.laws.gamma
import symprem.laws.gumbel
import symprem.laws.normal
import symprem.laws.pareto
import symprem.laws.phase_type
import symprem.laws.student
import symprem.laws.transformed_beta
import symprem.laws.zeta
import symprem.premiums.classical
import symprem.premiums.distortion
import symprem.premiums.principle
import symprem.premiums.scenario
import symprem.premiums.utility
import symprem.probability.dependence.copulas
import symprem.probability.derived.distorted
import symprem.probability.derived.esscher
import symprem.probability.derived.naming
import symprem.probability.derived_laws
import symprem.probability.excesses
import symprem.probability.sums.approximations.by_moments
import symprem.probability.sums.compound
import symprem.probability.sums.discretize
import symprem.probability.sums.panjer
import symprem.probability.tweedie
import symprem.ruin.equilibrium

__all__ = ["Absolute", "AdjustmentApproximation", "AdjustmentCoefficient", "AllocatedPremium", "And", "ApproximationErrors", "Archimedean", "ArrowPrattPrinciple", "Assuming", "Axioms", "BayesPremium", "Benktander", "Bernoulli", "Beta", "Binomial", "BinomialApprox", "BonusMalus", "Bootstrap", "BornhuetterFerguson", "BuhlmannK", "BuhlmannPremium", "BuhlmannStraub", "Burr", "BuyerUtilityPrinciple", "ByClass", "CDF", "CGF", "CTE", "CapeCod", "Censored", "ChainLadder", "ChiSquare", "ChiSquareTest", "Clayton", "Comonotone", "Compound", "ConcordanceOrder", "ConfidenceInterval", "Corr", "CorrelationBounds", "CountDiagnostics", "Countermonotone", "Cov", "CovarianceBounds", "CramerApproximation", "CramerBounds", "CramerLundberg", "CredibilityFactor", "CredibleInterval", "Cumulant", "Density", "Discrete", "DiscreteSurplus", "Discretize", "Distorted", "DistortionPrinciple", "DomainError", "DualPowerPrinciple", "DutchPrinciple", "E", "EPV", "Ecomor", "Empirical", "EmpiricalCDF", "EmpiricalMeanExcess", "EmpiricalQuantile", "Entropy", "Equilibrium", "ErrorInterval", "EsscherPrinciple", "EsscherTransform", "EulerAllocation", "ExcessKurtosis", "ExcessOfLoss", "Expansion", "ExpectedValuePrinciple", "Exponential", "ExponentialPrinciple", "Fit", "Frank", "FromCDF", "FromHazard", "FromMGF", "FromMasses", "FromPGF", "FromQuantile", "FromSurvival", "FullCredibility", "GPD", "Gamma", "GammaApprox", "GeneralizedPareto", "Geometric", "Given", "Greenwood", "Grouped", "Gumbel", "Hazard", "HeavyTailed", "HierarchicalCredibility", "Hill", "Holds", "HomogeneityTest", "IIDSum", "ImpliedDistortion", "IncompleteBeta", "IncreasingConcaveOrder", "Indicator", "InputError", "InverseBurr", "InverseExponential", "InverseGamma", "InverseGaussian", "InverseParalogistic", "InversePareto", "InverseTransformedGamma", "InverseWeibull", "IsAssociated", "IsBayesLinear", "IsMTP2", "IsProportionalHazard", "IteratedPremium", "Joint", "JointDensity", "KaplanMeier", "KernelDensity", "Lambda", "LargestClaims", "Law", "Layer", "Level", "LikelihoodRatioTest", "Limit", "LimitError", "LimitedMean", "Linex", "LogGamma", "LogLogistic", "LogNormal", "Logarithmic", "Lomax", "LowerGamma", "LundbergBound", "MGF", "Max", "MaximalAggregateLoss", "MaximalLossPrinciple", "Maximize", "MeanExcess", "MeanExcessAtVaR", "MeanValuePrinciple", "Median", "Min", "Minimize", "Mixture", "Mode", "MoreRiskAverse", "MultiNormal", "NegativeBinomial", "NelsonAalen", "NetOfReinsurance", "NetPrinciple", "Normal", "NormalApprox", "NormalLinexPremium", "NormalPowerApprox", "Not", "OptimalRetention", "OptimalShare", "Or", "OrderStatistic", "P", "PDF", "PGF", "PanjerCount", "PanjerMoment", "Paralogistic", "Pareto", "Pareto1", "ParetoTail", "PartialCredibility", "PerClaim", "PhaseType", "Phi", "PhiInverse", "Plot", "Poisson", "PoissonApprox", "PoissonCredibility", "Posterior", "Predictive", "Principle", "Prior", "ProportionalHazardPrinciple", "QQ", "Quadratic", "QuantilePrinciple", "QuotaShare", "RegressionCredibility", "RenewalApproximation", "RenewalFunction", "RenewalLimit", "RenewalNormalApprox", "Retention", "Risk", "RiskAversion", "RuinBounds", "RuinProbability", "SD", "SafetyLoading", "Sample", "SampleMeanBias", "ScenarioPrinciple", "Scenarios", "Simulate", "Skewness", "Solutions", "Solve", "SparreAndersen", "Split", "StandardDeviationPrinciple", "StandardError", "Stein", "StochasticOrder", "StopLoss", "StopLossAtVaR", "StopLossMaximum", "StopLossOrder", "StopLossSupremum", "StopLossTreaty", "StudentT", "Subexponential", "SubexponentialApproximation", "Surplus", "SwissPrinciple", "SympremError", "SympremWarning", "TCE", "TVaR", "TVaRPrinciple", "TailProbability", "TailQuantile", "Thinned", "TopDown", "TransformedBeta", "TransformedGamma", "Tweedie", "UndecidedError", "UndefinedError", "Uniform", "UpperGamma", "VHM", "VaR", "Var", "VarianceCredibilityPremium", "VariancePrinciple", "WangTransformPrinciple", "Weibull", "ZeroModified", "ZeroOne", "ZeroTruncated", "ZeroUtilityPrinciple", "Zeta", "check", "derive", "evaluate", "exp", "log", "masses"]
__version__: str

class Archimedean(symprem.probability.dependence.copulas.Archimedean):
    """The copula with a given generator.

    The c with φ(c) = φ(u) + φ(v), or 0 if there is none, for a decreasing, convex generator φ with φ(1) = 0."""
    def __new__(cls, generator: Lambda, /) -> Self: ...

class ArrowPrattPrinciple(symprem.premiums.utility.ArrowPrattPrinciple):
    """The buyer's indifference price of a small risk, approximately.

    E[X] + r(wealth - E[X]) Var[X]/2, where r is the `RiskAversion` of u."""
    def __new__(cls, u: Lambda, wealth: Value) -> Self: ...

class Bernoulli(symprem.laws.counts.Bernoulli):
    """The indicator of a claim.

    1 with probability p, else 0."""
    def __new__(cls, p: Value, *, name: str | None = None) -> Self: ...

class Beta(symprem.laws.bounded.Beta):
    """The beta law.

    Density proportional to x^(a-1) (1-x)^(b-1) on (0, 1)."""
    def __new__(cls, a: Value | None = None, b: Value | None = None, *, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class Binomial(symprem.laws.counts.Binomial):
    """The number of successes in n trials.

    P(N = k) = C(n, k) p^k (1 - p)^(n-k)."""
    def __new__(cls, n: Value | None = None, p: Value | None = None, *, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class BinomialApprox(symprem.probability.sums.approximations.by_moments.BinomialApprox):
    """An individual model with each policy replaced by the average one; for claim indicators, a binomial law.

    n policies with the claim probabilities p_i become Binomial(n, Σ p_i/n)."""
    def __new__(cls, risk: Value, *, name: str | None = None) -> Self: ...

class Burr(symprem.laws.transformed_beta.Burr):
    """The Burr law.

    Survival function (1 + (x/scale)^gamma)^(-alpha)."""
    def __new__(cls, *, alpha: Value, gamma: Value, scale: Value, name: str | None = None) -> Self: ...

class BuyerUtilityPrinciple(symprem.premiums.utility.BuyerUtilityPrinciple):
    """The most that a buyer pays: E[u(wealth - X)] = u(wealth - H)."""
    def __new__(cls, u: Lambda, wealth: Value) -> Self: ...

class ChiSquare(symprem.laws.gamma.ChiSquare):
    """The chi-square law with `df` degrees of freedom.

    The gamma law with shape df/2 and scale 2."""
    def __new__(cls, df: Value, *, name: str | None = None) -> Self: ...

class Clayton(symprem.probability.dependence.copulas.Clayton):
    """The Clayton copula.

    (u^-a + v^-a - 1)^(-1/a), for a > 0."""
    def __new__(cls, a: Value, /) -> Self: ...

class Comonotone(symprem.probability.dependence.copulas.Comonotone):
    """The upper Fréchet bound: all risks rise together.

    C(u, v) = min(u, v)."""
    def __new__(cls) -> Self: ...

class Compound(symprem.probability.sums.compound.Compound):
    """A random sum.

    X1 + ... + XN, where the claims are independent copies of X, and independent of the count N."""
    def __new__(cls, number: Value, claim: Value, *, name: str | None = None) -> Self: ...

class Countermonotone(symprem.probability.dependence.copulas.Countermonotone):
    """The lower Fréchet bound: one risk falls as the other rises.

    C(u, v) = max(u + v - 1, 0)."""
    def __new__(cls) -> Self: ...

class Discrete(symprem.laws.finite.Discrete):
    """The law given by {value: probability}.

    The probabilities must sum to 1."""
    def __new__(cls, masses: Mapping[Value, Value], *, name: str | None = None) -> Self: ...

class Discretize(symprem.probability.sums.discretize.Discretize):
    """X moved to a multiple of the step: down, up, to the nearest, or at random so that its mean is kept.

    The methods are "floor", "ceiling", "rounding" and "unbiased". By "floor", k·step has the mass of the cell above it."""
    def __new__(cls, risk: Value, *, step: Value, method: str, name: str | None = None) -> Self: ...

class Distorted(symprem.probability.derived.distorted.Distorted):
    """A new risk whose survival function is g(P(X > x)).

    The function g must not decrease, and needs g(0) = 0 and g(1) = 1."""
    def __new__(cls, risk: Value, g: Lambda, *, name: str | None = None) -> Self: ...

class DistortionPrinciple(symprem.premiums.distortion.DistortionPrinciple):
    """The mean under a distorted survival function.

    The integral of g(P(X > x)), for a non-decreasing g with g(0) = 0 and g(1) = 1."""
    def __new__(cls, g: Lambda) -> Self: ...

class DualPowerPrinciple(symprem.premiums.distortion.DualPowerPrinciple):
    """The dual power principle.

    The distortion g(s) = 1 - (1 - s)^k; it loads the premium for k > 1."""
    def __new__(cls, k: Value) -> Self: ...

class DutchPrinciple(symprem.premiums.classical.DutchPrinciple):
    """The mean, and a share of the expected excess over a multiple of the mean.

    E[X] + theta E[(X - alpha E[X])+]."""
    def __new__(cls, *, theta: Value, alpha: Value) -> Self: ...

class Empirical(symprem.laws.empirical.Empirical):
    """Each listed value with the same probability; of `Grouped` entries, the ogive.

    A value that occurs k times among n has the mass k/n. The data may also be a table {value: k}."""
    def __new__(cls, values: Entries, *, name: str | None = None) -> Self: ...

class Equilibrium(symprem.ruin.equilibrium.Equilibrium):
    """The law with density P(X > x)/E[X]: the amount by which a surplus falls below its last low."""
    def __new__(cls, risk: Value, *, name: str | None = None) -> Self: ...

class EsscherPrinciple(symprem.premiums.classical.EsscherPrinciple):
    """The mean under the Esscher transform.

    E[X exp(hX)] / E[exp(hX)]."""
    def __new__(cls, h: Value) -> Self: ...

class EsscherTransform(symprem.probability.derived.esscher.EsscherTransform):
    """A new risk with the law of X reweighted by exp(h·x). It is undefined where E[exp(hX)] is infinite.

    Its density or mass is exp(h·x) f(x)/E[exp(hX)]."""
    def __new__(cls, risk: Value, h: Value, *, name: str | None = None) -> Self: ...

class ExpectedValuePrinciple(symprem.premiums.classical.ExpectedValuePrinciple):
    """The mean with a proportional loading.

    (1 + theta) E[X]."""
    def __new__(cls, theta: Value) -> Self: ...

class Exponential(symprem.laws.gamma.Exponential):
    """The exponential law, by its `rate` or its `mean`, 1/rate.

    Survival function exp(-rate·x)."""
    def __new__(cls, *, rate: Value | None = None, mean: Value | None = None, name: str | None = None) -> Self: ...

class ExponentialPrinciple(symprem.premiums.classical.ExponentialPrinciple):
    """The zero-utility premium under a constant risk aversion alpha.

    ln E[exp(alpha X)] / alpha."""
    def __new__(cls, alpha: Value) -> Self: ...

class Frank(symprem.probability.dependence.copulas.Frank):
    """The Frank copula.

    -ln(1 + (exp(-au) - 1)(exp(-av) - 1)/(exp(-a) - 1))/a, for a other than 0."""
    def __new__(cls, a: Value, /) -> Self: ...

class GPD(symprem.probability.excesses.GPD):
    """The generalised Pareto law of extreme value theory, whose shape ξ may have any sign.

    Survival function (1 + ξ·x/scale)^(-1/ξ), or exp(-x/scale) for ξ = 0. For ξ < 0 it ends at -scale/ξ."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class Gamma(symprem.laws.gamma.Gamma):
    """The gamma law, by its `shape` and either its `rate` or its `scale`, 1/rate.

    Density proportional to x^(shape-1) exp(-rate·x)."""
    def __new__(cls, *, shape: Value | None = None, rate: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class GammaApprox(symprem.probability.sums.approximations.by_moments.GammaApprox):
    """The translated gamma law with the mean, variance and skewness of S.

    For the skewness γ > 0, its gamma part has the shape 4/γ²."""
    def __new__(cls, risk: Value, *, name: str | None = None) -> Self: ...

class GeneralizedPareto(symprem.laws.transformed_beta.GeneralizedPareto):
    """The generalised Pareto law of Loss Models.

    Density proportional to x^(tau-1) (x + scale)^(-alpha-tau); not the law of extreme value theory."""
    def __new__(cls, *, alpha: Value, tau: Value, scale: Value, name: str | None = None) -> Self: ...

class Geometric(symprem.laws.counts.Geometric):
    """The number of failures before the first success.

    P(N = k) = success·(1 - success)^k; it may be given by its `mean` instead."""
    def __new__(cls, *, success: Value | None = None, mean: Value | None = None, name: str | None = None) -> Self: ...

class Given(symprem.probability.derived_laws.Given):
    """A new risk with the law of X conditional on an event, such as the payment per payment.

    Its probability of A is P(X in A and event)/P(event)."""
    def __new__(cls, risk: Value, occurrence: Event, *, name: str | None = None) -> Self: ...

class Gumbel(symprem.laws.gumbel.Gumbel):
    """The Gumbel law of maxima.

    Distribution function exp(-exp(-(x - location)/scale))."""
    def __new__(cls, *, location: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class IIDSum(symprem.probability.sums.compound.IIDSum):
    """The sum of n independent copies of X.

    X1 + ... + Xn."""
    def __new__(cls, number: Value, claim: Value, *, name: str | None = None) -> Self: ...

class IncompleteBeta(symprem.algebra.special.incomplete.IncompleteBeta):
    """The incomplete beta function, not regularised.

    B(x; a, b), the integral of t^(a-1) (1-t)^(b-1) from 0 to x, for a > 0 and any b."""
    def __new__(cls, x: Value, a: Value, b: Value, /) -> Self: ...

class InverseBurr(symprem.laws.transformed_beta.InverseBurr):
    """The inverse Burr law.

    Distribution function (1 + (scale/x)^gamma)^(-tau)."""
    def __new__(cls, *, tau: Value, gamma: Value, scale: Value, name: str | None = None) -> Self: ...

class InverseExponential(symprem.laws.gamma.InverseExponential):
    """The inverse exponential law.

    Distribution function exp(-scale/x)."""
    def __new__(cls, *, scale: Value, name: str | None = None) -> Self: ...

class InverseGamma(symprem.laws.gamma.InverseGamma):
    """The inverse gamma law.

    scale / G, where G is gamma with this shape."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class InverseGaussian(symprem.laws.normal.InverseGaussian):
    """The inverse Gaussian law, with variance mean³/shape.

    Density √(shape/(2π x³)) exp(-shape (x - mean)²/(2 mean² x))."""
    def __new__(cls, *, mean: Value | None = None, shape: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class InverseParalogistic(symprem.laws.transformed_beta.InverseParalogistic):
    """The inverse paralogistic law.

    Distribution function (1 + (scale/x)^shape)^(-shape)."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class InversePareto(symprem.laws.transformed_beta.InversePareto):
    """The inverse Pareto law.

    Distribution function (x/(x + scale))^shape."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class InverseTransformedGamma(symprem.laws.gamma.InverseTransformedGamma):
    """The inverse transformed gamma law.

    scale · G^(-1/tau), where G is gamma with shape alpha."""
    def __new__(cls, *, alpha: Value, tau: Value, scale: Value, name: str | None = None) -> Self: ...

class InverseWeibull(symprem.laws.gamma.InverseWeibull):
    """The inverse Weibull, or Fréchet, law.

    Distribution function exp(-(scale/x)^shape)."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class Law(symprem.probability.derived.naming.Law):
    """A new risk from a named family, with the law of an expression. If no family is found, that is an error.

    Asked for by itself, its value is that member of the family."""
    def __new__(cls, expression: Value, *, name: str | None = None) -> Self: ...

class LogGamma(symprem.laws.gamma.LogGamma):
    """The log-gamma law.

    exp(G), where G is gamma with this shape and rate."""
    def __new__(cls, *, shape: Value | None = None, rate: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class LogLogistic(symprem.laws.transformed_beta.LogLogistic):
    """The log-logistic law.

    Survival function 1/(1 + (x/scale)^shape)."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class LogNormal(symprem.laws.normal.LogNormal):
    """The lognormal law.

    exp(Y), where Y is normal with mean mu and standard deviation sigma."""
    def __new__(cls, *, mu: Value | None = None, sigma: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class Logarithmic(symprem.laws.counts.Logarithmic):
    """The logarithmic law.

    Masses proportional to p^k/k for k = 1, 2, ..."""
    def __new__(cls, p: Value, *, name: str | None = None) -> Self: ...

class Lomax(symprem.laws.transformed_beta.Lomax):
    """The two-parameter Pareto law of Loss Models.

    Survival function (scale/(x + scale))^shape."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class LowerGamma(symprem.algebra.special.incomplete.LowerGamma):
    """The lower incomplete gamma function, not regularised.

    γ(a, x), the integral of t^(a-1) e^(-t) from 0 to x."""
    def __new__(cls, a: Value, x: Value, /) -> Self: ...

class MaximalLossPrinciple(symprem.premiums.classical.MaximalLossPrinciple):
    """The largest loss that can occur.

    The essential supremum, inf{x : P(X > x) = 0}."""
    def __new__(cls) -> Self: ...

class MeanValuePrinciple(symprem.premiums.utility.MeanValuePrinciple):
    """The mean on the scale of an increasing function v.

    The H with v(H) = E[v(X)]."""
    def __new__(cls, v: Lambda) -> Self: ...

class NegativeBinomial(symprem.laws.counts.NegativeBinomial):
    """The number of failures before the r-th success; its mean is r·beta.

    P(N = k) = C(r + k - 1, k) success^r (1 - success)^k, where success = 1/(1 + beta)."""
    def __new__(cls, *, r: Value | None = None, success: Value | None = None, beta: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class NetPrinciple(symprem.premiums.classical.NetPrinciple):
    """The mean, without a loading.

    E[X]."""
    def __new__(cls) -> Self: ...

class Normal(symprem.laws.normal.Normal):
    """The normal law, by its standard deviation or its variance.

    Distribution function Φ((x - mean)/sd)."""
    def __new__(cls, *, mean: Value | None = None, sd: Value | None = None, variance: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class NormalApprox(symprem.probability.sums.approximations.by_moments.NormalApprox):
    """The normal law with the mean and variance of S. With `continuity`, it is rounded to the lattice of S.

    P(S <= x) ≈ Φ((x - E[S])/SD[S])."""
    def __new__(cls, risk: Value, *, continuity: bool = False, name: str | None = None) -> Self: ...

class NormalPowerApprox(symprem.probability.sums.approximations.by_moments.NormalPowerApprox):
    """The normal power approximation to a sum.

    mean + sd·(Z + skewness·(Z² - 1)/6) for a standard normal Z, held constant past the parabola's turn."""
    def __new__(cls, risk: Value, *, name: str | None = None) -> Self: ...

class OrderStatistic(symprem.probability.derived.distorted.OrderStatistic):
    """The k-th smallest of n independent copies of X, counted from 1. It is a new risk, independent of any other.

    It exceeds x if fewer than k of the copies are at most x."""
    def __new__(cls, risk: Value, n: Value, k: Value, *, name: str | None = None) -> Self: ...

class PanjerCount(symprem.probability.sums.panjer.PanjerCount):
    """The count with P(N = k) = (a + b/k)·P(N = k - 1) from k = 1 on, or, if p0 is given, from k = 2 on."""
    def __new__(cls, *, a: Value, b: Value, p0: Value | None = None, name: str | None = None) -> Self: ...

class Paralogistic(symprem.laws.transformed_beta.Paralogistic):
    """The paralogistic law.

    Survival function (1 + (x/scale)^shape)^(-shape)."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class Pareto1(symprem.laws.pareto.Pareto1):
    """The single-parameter Pareto law.

    Survival function (minimum/x)^shape for x above the minimum."""
    def __new__(cls, *, shape: Value | None = None, minimum: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class PhaseType(symprem.laws.phase_type.PhaseType):
    """The time until a Markov chain is absorbed.

    Survival function initial · exp(generator·x) · 1, where the generator covers the transient states."""
    def __new__(cls, *, initial: Numbers, generator: Iterable[Numbers] | Basic, name: str | None = None) -> Self: ...

class Phi(symprem.algebra.special.normal.Phi):
    """The standard normal distribution function.

    Φ(z), the integral of exp(-t²/2)/√(2π) up to z."""
    def __new__(cls, z: Value, /) -> Self: ...

class PhiInverse(symprem.algebra.special.normal.PhiInverse):
    """The standard normal quantile function.

    The z with Φ(z) = p."""
    def __new__(cls, p: Value, /) -> Self: ...

class Poisson(symprem.laws.counts.Poisson):
    """The Poisson law with this mean.

    P(N = k) = exp(-mean) mean^k/k!."""
    def __new__(cls, mean: Value, *, name: str | None = None) -> Self: ...

class PoissonApprox(symprem.probability.sums.approximations.by_moments.PoissonApprox):
    """The compound Poisson law with the mean of an individual model; for claim indicators, a Poisson law.

    Policies with the claim probabilities p_i become Poisson(Σ p_i)."""
    def __new__(cls, risk: Value, *, name: str | None = None) -> Self: ...

class Principle(symprem.premiums.principle.Principle):
    """One's own principle: Principle(X, formula), where the formula is made of quantities of the abstract risk X."""
    def __new__(cls, risk: Value, definition: Value) -> Self: ...

class ProportionalHazardPrinciple(symprem.premiums.distortion.ProportionalHazardPrinciple):
    """The proportional hazard principle.

    The distortion g(s) = s^c; it loads the premium for c < 1."""
    def __new__(cls, c: Value) -> Self: ...

class QuantilePrinciple(symprem.premiums.classical.QuantilePrinciple):
    """The lower quantile at a confidence level.

    inf{x : F(x) >= level}."""
    def __new__(cls, *, level: Value) -> Self: ...

class Risk(symprem.laws.abstract.Risk):
    """Any risk. Quantities of it reduce to general formulas.

    Its `mean` and its `variance` or `sd` may be given."""
    def __new__(cls, *, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, name: str | None = None) -> Self: ...

class ScenarioPrinciple(symprem.premiums.scenario.ScenarioPrinciple):
    """The largest mean under several measures, each a list of the scenarios' probabilities.

    max E_Q[X] over the measures Q."""
    def __new__(cls, measures: Iterable[Numbers]) -> Self: ...

class StandardDeviationPrinciple(symprem.premiums.classical.StandardDeviationPrinciple):
    """The mean, loaded by a multiple of the standard deviation.

    E[X] + beta SD[X]."""
    def __new__(cls, beta: Value) -> Self: ...

class StopLossMaximum(symprem.laws.extremal.StopLossMaximum):
    """The largest law with a given mean between `low` and `high`: it has all its mass at the two ends.

    In the stop-loss order; P(X = high) = (mean - low)/(high - low)."""
    def __new__(cls, *, mean: Value, low: Value, high: Value, name: str | None = None) -> Self: ...

class StopLossSupremum(symprem.laws.extremal.StopLossSupremum):
    """The least upper bound of all laws with a given mean and variance. Its own variance is infinite.

    In the stop-loss order; E[(X - d)+] = (√(variance + (d - mean)²) - (d - mean))/2."""
    def __new__(cls, *, mean: Value, variance: Value, name: str | None = None) -> Self: ...

class StudentT(symprem.laws.student.StudentT):
    """Student's t law with `df` degrees of freedom.

    Density proportional to (1 + x²/df)^(-(df + 1)/2)."""
    def __new__(cls, df: Value, *, name: str | None = None) -> Self: ...

class SwissPrinciple(symprem.premiums.utility.SwissPrinciple):
    """The Swiss principle, from the mean value principle at p = 0 to a zero-utility one at p = 1.

    The H with u((1 - p) H) = E[u(X - pH)]."""
    def __new__(cls, u: Lambda, p: Value) -> Self: ...

class TVaRPrinciple(symprem.premiums.classical.TVaRPrinciple):
    """The mean of the quantiles above a confidence level.

    VaR + E[(X - VaR)+]/(1 - level)."""
    def __new__(cls, *, level: Value) -> Self: ...

class Thinned(symprem.probability.derived_laws.Thinned):
    """How many of N claims remain when each is kept with probability `keep`.

    Given N, it is Binomial(N, keep)."""
    def __new__(cls, original: Value, *, keep: Value, name: str | None = None) -> Self: ...

class TransformedBeta(symprem.laws.transformed_beta.TransformedBeta):
    """The transformed beta law.

    Density proportional to x^(gamma·tau-1) (1 + (x/scale)^gamma)^(-alpha-tau)."""
    def __new__(cls, *, alpha: Value, gamma: Value, tau: Value, scale: Value, name: str | None = None) -> Self: ...

class TransformedGamma(symprem.laws.gamma.TransformedGamma):
    """The transformed gamma law.

    scale · G^(1/tau), where G is gamma with shape alpha."""
    def __new__(cls, *, alpha: Value, tau: Value, scale: Value, name: str | None = None) -> Self: ...

class Tweedie(symprem.probability.tweedie.Tweedie):
    """The Tweedie law: a Poisson sum of gamma claims, with an atom at 0.

    Its variance is dispersion·mean^power, where 1 < power < 2."""
    def __new__(cls, *, mean: Value, power: Value, dispersion: Value, name: str | None = None) -> Self: ...

class Uniform(symprem.laws.bounded.Uniform):
    """The uniform law.

    Density 1/(high - low) from low to high."""
    def __new__(cls, low: Value | None = None, high: Value | None = None, *, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class UpperGamma(symprem.algebra.special.incomplete.UpperGamma):
    """The upper incomplete gamma function, not regularised.

    Γ(a, x), the integral of t^(a-1) e^(-t) from x to infinity."""
    def __new__(cls, a: Value, x: Value, /) -> Self: ...

class VariancePrinciple(symprem.premiums.classical.VariancePrinciple):
    """The mean, loaded by a multiple of the variance.

    E[X] + alpha Var[X]."""
    def __new__(cls, alpha: Value) -> Self: ...

class WangTransformPrinciple(symprem.premiums.distortion.WangTransformPrinciple):
    """The mean under Wang's transform.

    The distortion g(s) = Φ(Φ⁻¹(s) + shift)."""
    def __new__(cls, shift: Value) -> Self: ...

class Weibull(symprem.laws.gamma.Weibull):
    """The Weibull law.

    Survival function exp(-(x/scale)^shape)."""
    def __new__(cls, *, shape: Value | None = None, scale: Value | None = None, mean: Value | None = None, variance: Value | None = None, sd: Value | None = None, cv: Value | None = None, name: str | None = None) -> Self: ...

class ZeroModified(symprem.probability.derived_laws.ZeroModified):
    """A count whose probability of zero is set to p0, with the other masses rescaled.

    P(M = k) = (1 - p0) P(N = k)/P(N > 0) for k >= 1."""
    def __new__(cls, original: Value, *, p0: Value, name: str | None = None) -> Self: ...

class ZeroTruncated(symprem.probability.derived_laws.ZeroTruncated):
    """A count given that it is not zero.

    P(M = k) = P(N = k)/P(N > 0) for k >= 1."""
    def __new__(cls, original: Value, *, name: str | None = None) -> Self: ...

class ZeroUtilityPrinciple(symprem.premiums.utility.ZeroUtilityPrinciple):
    """The least premium that an insurer accepts: E[u(wealth + H - X)] = u(wealth)."""
    def __new__(cls, u: Lambda, wealth: Value = 0) -> Self: ...

class Zeta(symprem.laws.zeta.Zeta):
    """The zeta, or Zipf, law.

    P(N = k) = k^-s/ζ(s) for k = 1, 2, ..."""
    def __new__(cls, s: Value, *, name: str | None = None) -> Self: ...
