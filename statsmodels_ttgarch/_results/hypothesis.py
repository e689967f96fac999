"""The outcome of a chi-square test."""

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
        figures = f"chi2({self.df}) = {self.statistic:.4f}, p = {self.pvalue:.4f}"
        return f"{self.name}\nH0: {self.null}\n{figures}"
