"""A user's own classes and functions, which the pinned pickles name. The imports are released."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from statsmodels_ttgarch._processes.symbolic import where

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._processes.variance.base import POSITIVE, UNIT, LaggedModel


@dataclass(frozen=True)
class TwoSided(LaggedModel):
    asymmetry_needs_alpha = False

    def carry(self, p, lag, e, h, level):
        alpha, gamma, beta = self.at_lag(p, lag)
        return where(e < 0, gamma, alpha) * e**2 + beta * level

    def bounds(self):
        return [POSITIVE] + [UNIT] * (self.p + self.o + self.q)


class Tagged(tt.QMTTL):
    desk = "rates"


def clipped_news(e, h, theta):
    return theta[0] + theta[1] * min(e * e, 2, 25 * h) + theta[2] * h


def opaque(e, h, theta):
    return theta[0] + theta[1] * e * e + special.exp2(np.log2(h)) * theta[2]


class Opaque:
    def __call__(self, e, h, theta):
        return opaque(e, h, theta)
