"""The outcome of a chi-square test."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True, repr=False)
class HypothesisTest:
    """A chi-square test. It unpacks as ``statistic, pvalue, df``.

    Attributes
    ----------
    name : str
        Which test it is.
    null : str
        What it tests.
    statistic : float
        Large values speak against the null.
    df : int
        Degrees of freedom.
    """

    name: str
    null: str
    statistic: float
    df: int

    @property
    def pvalue(self) -> float:
        """The chance of a statistic this large if the null holds."""
        return float(special.chdtrc(self.df, self.statistic))

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue, self.df))

    def __repr__(self) -> str:
        return described(self.name, self.null, f"chi2({self.df})", self.statistic, self.pvalue)


def described(
    name: str, null: str, law: str, statistic: float, pvalue: float, alpha: float = 0.05
) -> str:
    """A test in three lines: its name, its null, and its figures with the verdict."""
    chance = "p < 0.0001" if pvalue < 1e-4 else f"p = {pvalue:.4f}"
    figures = f"{law} = {statistic:.4f}, {chance}"
    if not math.isnan(pvalue):
        verdict = "rejected" if pvalue < alpha else "not rejected"
        figures += f": H0 is {verdict} at {100 * alpha:g}%"
    return f"{name}\nH0: {null}\n{figures}"
