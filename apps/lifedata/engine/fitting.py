"""Maximum-likelihood fits, with Wald intervals on the logarithms of the parameters."""

import math
from dataclasses import dataclass

import numpy as np

from apps.assets.engine.life import Distribution, Life
from apps.estimates import Estimate

from .likelihood import STANDARDS, Array, Likelihood
from .records import Sample

Z_95 = 1.959963984540054
MIN_SLOPE, MAX_SLOPE = 1e-3, 1e6
MAX_LOG = 690.0  # Beyond it, the exponential is no longer a float.


class NoEstimate(Exception):
    """The likelihood has no peak. `reason` is one of:

    - "no_failures";
    - "one_age": a single age at failure explains every record, so ever narrower distributions fit better;
    - "no_survival": no part is known to have worked for any time;
    - "no_peak": the likelihood only rises, or stays level, towards an edge.
    """

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Fit:
    """ln t = location + spread x z. `covariance` is that of (location, ln spread)."""

    distribution: Distribution
    location: float
    spread: float
    covariance: Array
    log_likelihood: float

    @property
    def life(self) -> Life:
        return Life(self.distribution, self.scale.value, self.shape.value)

    @property
    def scale(self) -> Estimate:
        return _from_logarithm(self.location, self.covariance[0, 0])

    @property
    def shape(self) -> Estimate:
        sign = 1 if self.distribution == "lognormal" else -1
        return _from_logarithm(sign * math.log(self.spread), self.covariance[1, 1])

    @property
    def aic(self) -> float:
        return 2 * (1 if self.distribution == "exponential" else 2) - 2 * self.log_likelihood

    def age_by_which(self, share: float) -> Estimate:
        """The age by which that share has failed: the B10 life for 0.1."""
        reach = self.spread * float(STANDARDS[self.distribution].quantile(np.array(share)))
        direction = np.array([1.0, reach])
        return _from_logarithm(self.location + reach, direction @ self.covariance @ direction)


def _from_logarithm(logarithm: float, variance: float) -> Estimate:
    margin = Z_95 * math.sqrt(max(variance, 0.0))
    return Estimate(*(math.exp(min(logarithm + sign * margin, MAX_LOG)) for sign in (0, -1, 1)))


def fit(sample: Sample, distribution: Distribution) -> Fit:
    """Raises NoEstimate."""
    free = 1 if distribution == "exponential" else 2
    if not sample.failures:
        raise NoEstimate("no_failures")
    if sample.exposure == 0:
        raise NoEstimate("no_survival")
    if free == 2 and sample.working.max() <= sample.failed_by.min():
        raise NoEstimate("one_age")
    likelihood = Likelihood(sample, STANDARDS[distribution])
    # Late entry can give more than one peak, or lead a climb away from the only one.
    slopes = (1.0, 0.25, 4.0, 16.0) if free == 2 else (1.0,)
    climbs = []
    for slope in slopes:
        climbs.append(_climb(likelihood, _start(sample, likelihood.centre, slope), free))
        if climbs[-1][1] and not sample.entry.any():
            break
    highest = max(value for value, _, _ in climbs)
    point = next((point for value, peak, point in climbs if peak and value > highest - 1e-6), None)
    if point is None:
        raise NoEstimate("no_peak")
    value, _, hessian = likelihood(point)
    offset, slope = map(float, point)
    location = likelihood.centre + offset / slope
    if abs(location) > MAX_LOG:
        raise NoEstimate("no_peak")
    jacobian = np.array([[1 / slope, -offset / slope**2], [0, -1 / slope]])[:, :free]
    covariance = jacobian @ np.linalg.inv(-hessian[:free, :free]) @ jacobian.T
    return Fit(distribution, location, 1 / slope, covariance, value)


def _start(sample: Sample, centre: float, slope: float) -> Array:
    """The best Weibull of that shape, with bracketed failures put in the middle of their brackets."""
    ends = np.where(sample.failed, (sample.working + sample.failed_by) / 2, sample.working)
    top = ends.max()
    exposure = sample.count @ ((ends / top) ** slope - (sample.entry / top) ** slope)
    return np.array([slope * (math.log(top) - centre) + math.log(exposure / sample.failures), slope])


def _climb(likelihood: Likelihood, point: Array, free: int) -> tuple[float, bool, Array]:
    """Newton's method with step halving: the height reached, whether it is a peak, and where."""
    value, gradient, hessian = likelihood(point)
    if not _finite(value, gradient, hessian):
        return -math.inf, False, point
    for _ in range(200):
        curvatures, axes = np.linalg.eigh(-hessian[:free, :free])
        # Taking the curvatures' sizes keeps the step uphill where late entry makes a saddle.
        step = np.zeros(2)
        step[:free] = axes @ (gradient[:free] @ axes / np.maximum(abs(curvatures), 1e-100))
        # The step must be small, not just the gain: a likelihood that levels off gains nothing for ever.
        if abs(step[0]) < 1e-7 * (1 + abs(point[0])) and abs(step[1]) < 1e-7 * point[1]:
            sizes = np.sqrt(abs(np.diag(hessian)[:free]))
            with np.errstate(all="ignore"):
                firm = np.linalg.det(hessian[:free, :free] / np.outer(sizes, sizes) * -1) > 1e-11
            return value, bool(curvatures.min() > 0 and firm), point + step
        step /= max(1.0, abs(step[0]) / (10 + abs(point[0])), abs(step[1]) / (10 * point[1]))
        for _ in range(50):
            trial = likelihood(point + step)
            if point[1] + step[1] > 0 and _finite(*trial) and trial[0] >= value - 1e-12 * (1 + abs(value)):
                break
            step /= 2
        else:
            break
        point, (value, gradient, hessian) = point + step, trial
        if not MIN_SLOPE < point[1] < MAX_SLOPE:
            break
    return value, False, point


def _finite(value: float, gradient: Array, hessian: Array) -> bool:
    return bool(math.isfinite(value) and np.isfinite(gradient).all() and np.isfinite(hessian).all())
