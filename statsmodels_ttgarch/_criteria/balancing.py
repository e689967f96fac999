"""Fractiles that offset each other."""

import math

from scipy import optimize

from .._input.options import number_between, whole_number
from .trimming import Trimming


def balanced_trimming(nobs: int, tail_index: float, k2: int | None = None) -> Trimming:
    """The k1 that offsets trimming the k2 largest terms, for the paper's Pareto errors.

    It makes the mean of ``x - 1`` over the kept terms exactly zero, so that
    ``level="trimmed"`` has no bias. The default level rule needs no such balance.

    Parameters
    ----------
    nobs : int
        The sample size.
    tail_index : float
        The errors' tail index, above 2.
    k2 : int, optional
        The upper fractile. By default the paper's rule.

    Returns
    -------
    Trimming
        With `k1` and `k2` set.
    """
    kappa = number_between("tail_index", tail_index, 2)
    k2 = Trimming(0, k2).fractiles(whole_number("nobs", nobs, 20)).k2
    if k2 == 0:
        return Trimming(0, 0)

    def above(share: float) -> float:
        """E[(x - 1); x in the top `share`], from |u| = survival ** (-1 / kappa) - 1."""

        def moment(order: int) -> float:
            """E[(1 + |u|) ** order; x in the top `share`]."""
            return share ** (1 - order / kappa) / (1 - order / kappa)

        return (moment(2) - 2 * moment(1) + moment(0)) * (kappa - 1) * (kappa - 2) / 2 - share

    below_one = 1 - (1 + math.sqrt(2 / ((kappa - 1) * (kappa - 2)))) ** -kappa
    share = optimize.brentq(lambda lower: above(1 - lower) - above(k2 / nobs), 0, below_one)
    return Trimming(round(share * nobs), k2)
