"""Test results under arch's attribute names."""

from scipy import stats

from .._inference.hypothesis import HypothesisTest


class WaldTestStatistic(HypothesisTest):
    """A chi-square test under arch's attribute names."""

    alternative = "The residuals are conditionally heteroskedastic."

    @property
    def stat(self) -> float:
        """The test statistic, under arch's name."""
        return self.statistic

    @property
    def pval(self) -> float:
        """The p-value, under arch's name."""
        return self.pvalue

    @property
    def dist(self) -> "stats.rv_continuous":
        """SciPy's distribution of the statistic under the null."""
        return stats.chi2(self.df)

    @property
    def dist_name(self) -> str:
        """The name of `dist`."""
        return f"chi2({self.df})"

    @property
    def critical_values(self) -> dict[str, float]:
        """The statistics beyond which the test rejects at "10%", "5%" and "1%"."""
        return {f"{level}%": float(self.dist.isf(level / 100)) for level in (10, 5, 1)}


class CoverageTestStatistic(WaldTestStatistic):
    """A test of value-at-risk exceptions under arch's attribute names."""

    alternative = "The exceptions are not those of a right value at risk."
