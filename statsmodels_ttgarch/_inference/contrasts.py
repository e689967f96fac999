"""statsmodels' test results, printed as tables and sentences."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from statsmodels.stats.contrast import ContrastResults, WaldTestResults

from .._display.tables import Table, estimates_table
from .._typing import Array
from .hypothesis import described


def spelled(rows: Array, targets: Array, names: Sequence[str]) -> list[str]:
    """Each linear restriction as an equation, such as "alpha[1] - 2 beta[1] = 0"."""
    # Adding 0.0 turns -0.0 into 0.0.
    return [f"{_weighted_sum(row, names)} = {target + 0.0:g}" for row, target in zip(rows, targets)]


def _weighted_sum(weights: Array, names: Sequence[str]) -> str:
    terms = []
    for weight, name in zip(weights, names):
        if weight == 0:
            continue
        sign = "-" if weight < 0 else "+"
        term = name if abs(weight) == 1 else f"{abs(weight):g} {name}"
        terms.append(f"{sign} {term}")
    return " ".join(terms).removeprefix("+ ")


class SeparateTests(ContrastResults):
    """What `t_test` returns."""

    def __init__(self, restrictions: Sequence[str], **figures: Any) -> None:
        super().__init__(**figures)
        self._restrictions = list(restrictions)

    def __repr__(self) -> str:
        columns = [self.effect, self.sd, self.statistic, np.ravel(self.pvalue), self.conf_int()]
        use_t = self.distribution == "t"
        table = estimates_table(self._restrictions, np.column_stack(columns), 0.05, use_t)
        table.title = "Tests of Each Restriction"
        return table.as_text()

    __str__ = __repr__


class JointTest(ContrastResults):
    """What `wald_test` and `f_test` return."""

    def __init__(self, null: str, **figures: Any) -> None:
        super().__init__(**figures)
        self._null = null

    def summary(self, xname: Any = None, alpha: float = 0.05, title: str | None = None) -> str:
        """The test in three lines."""
        law = f"chi2({self.df_denom})"
        if self.distribution == "F":
            law = f"F({self.df_num}, {self.df_denom})"
        statistic = np.ravel(self.statistic)[0]
        pvalue = float(self.pvalue)
        return described(title or "Wald test", self._null, law, statistic, pvalue, alpha)

    def __repr__(self) -> str:
        return self.summary()


class TermTests(WaldTestResults):
    """What `wald_test_terms` returns."""

    def __repr__(self) -> str:
        rows = [
            [
                str(name),
                f"{np.ravel(test['statistic'])[0]:.3f}",
                f"{test['df_constraint']:g}",
                f"{float(test['pvalue']):.4f}",
            ]
            for name, test in self.table.iterrows()
        ]
        header = ["", self.distribution, "df", "p-value"]
        return Table(rows, header, "Wald Tests That Each Term Is Zero").as_text()

    __str__ = __repr__
