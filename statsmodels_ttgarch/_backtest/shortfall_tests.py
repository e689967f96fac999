"""Tests that losses beyond the value at risk are no larger than forecast.

Both are one-sided. Exceptions are few, so their count is taken as binomial, not as normal.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._inference.hypothesis import described
from .._typing import Array

# Up to here a sum of uniform variables is summed exactly; beyond, it is as good as normal.
_FEW = 12


@dataclass(frozen=True, repr=False)
class ShortfallTest:
    """A one-sided test. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    name, null : str
        Which test it is, and what it tests.
    statistic : float
        Near 0 under the null.
    pvalue : float
        Small if the shortfall was forecast too low.
    """

    name: str
    null: str
    statistic: float
    pvalue: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __repr__(self) -> str:
        return described(self.name, self.null, "statistic", self.statistic, self.pvalue)


def _counts(periods: int, level: float) -> tuple[Array, Array]:
    """Each count of exceptions from 1 on, and its chance."""
    counts = np.arange(periods + 1)
    return counts[1:], np.diff(special.bdtr(counts, periods, level))


def acerbi_szekely(losses: Array, var: Array, es: Array, level: float) -> ShortfallTest:
    """Their Z2, negative if risk is understated. All three arrays are net of the forecast mean.

    Its law hardly depends on the shape of the tail, so the p-value takes an exponential one.
    """
    exceeded = losses > var
    with np.errstate(divide="ignore"):  # a loss beyond a shortfall of 0 is infinitely large
        total = float((losses[exceeded] / es[exceeded]).sum())
    # Under the null, each exception adds `least` and an exponential variable of mean 1 - least.
    least = float(np.mean(var[es != 0] / es[es != 0]))
    counts, chances = _counts(losses.size, level)
    excess = np.maximum(total - counts * least, 0) / max(1 - least, 1e-12)
    pvalue = float((chances * special.gammaincc(counts, excess)).sum()) if total > 0 else 1.0
    null = f"Losses in the {100 * level:g}% tail are no more frequent or larger than forecast."
    return ShortfallTest("Acerbi-Szekely test", null, 1 - total / (level * losses.size), pvalue)


def du_escanciano(ranks: Array, level: float) -> ShortfallTest:
    """Their unconditional test, positive if risk is understated.

    `ranks` are the chances that the forecasts gave to a return below each outcome.
    """
    periods = ranks.size
    # Under the null, each exception adds a uniform variable.
    total = float(np.maximum(1 - ranks / level, 0).sum())
    statistic = (total - periods * level / 2) / np.sqrt(periods * level * (1 / 3 - level / 4))
    counts, chances = _counts(periods, level)
    beyond = special.ndtr((counts / 2 - total) / np.sqrt(counts / 12))
    beyond[:_FEW] = [_uniform_sum_below(n - total, n) for n in counts[:_FEW].tolist()]
    pvalue = float((chances * beyond).sum()) if total > 0 else 1.0
    null = f"Returns fall no deeper into the {100 * level:g}% tail than forecast."
    return ShortfallTest("Du-Escanciano test", null, float(statistic), pvalue)


def _uniform_sum_below(value: float, count: int) -> float:
    """The Irwin-Hall distribution function."""
    k = np.arange(count + 1)
    terms = (-1.0) ** k * special.comb(count, k) * np.maximum(value - k, 0) ** count
    return float(np.clip(terms.sum() / special.factorial(count), 0, 1))
