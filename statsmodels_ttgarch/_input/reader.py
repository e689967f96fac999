"""Data that arrive after a model is built: later periods, other series, future regressors."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .formula import Formula
from .future import has_columns
from .numbers import as_frame, collected, is_number, split_columns
from .price_data import Prices
from .sample import OBSERVED_ROLES, Regressors, Sample, one_asset, read_sample
from .updates import later_returns, unit_for_prices

ROLES = ("exog", "exog_vol")


@dataclass(frozen=True, eq=False)
class NewData:
    """The arguments of `append` or `apply`. `panel` has the labels of a panel so far, if any."""

    endog: Any
    exog: Any = None
    exog_vol: Any = None
    news: Any = None
    panel: pd.Index | None = None


@dataclass(frozen=True, eq=False)
class Reader:
    """How a model read its own data, so that new data are read alike.

    `intercept` is the name of a column of ones that became the intercept.
    """

    missing: str = "warn"
    formula: Formula | None = None
    intercept: str | None = None

    def read(self, old: Sample, data: NewData, continuing: bool) -> tuple[Sample, "Reader"]:
        """New returns with regressors in the order of `old`'s, and the reader for what follows."""
        formula = self.formula
        endog = data.endog if isinstance(data.endog, Prices) else collected(data.endog)
        given = {"exog": data.exog, "exog_vol": data.exog_vol}
        if formula is not None and data.exog is None and len(getattr(endog, "shape", ())) == 2:
            formula = formula.on(endog, continuing)
            endog, given["exog"], from_formula = formula.evaluate(len(formula.frame) - len(endog))
            if from_formula is not None:
                given["exog_vol"] = from_formula
        is_a_path = isinstance(endog, str) and not is_number(endog)
        if np.isscalar(endog) and not is_a_path:
            endog = [endog]
        unit = old.unit
        if isinstance(endog, Prices) and continuing:
            endog = later_returns(old, one_asset(endog))
        elif isinstance(endog, Prices):
            unit = unit_for_prices(old, endog)
        if data.news is not None and "news" not in old.regressors:
            raise ValueError("This model takes no realised variances. Leave news out.")
        halts = old.halt_rule is not None and not continuing
        new = read_sample(endog, self.missing, unit=unit, halts=halts, news=data.news, **given)
        blocks = {role: new.regressors[role] for role in OBSERVED_ROLES if role in new.regressors}
        for role in ROLES:
            block = self._matching(old.columns(role).names, new, role, given[role])
            if block.names:
                blocks[role] = block
        return replace(new, name=old.name, regressors=blocks), replace(self, formula=formula)

    def _matching(self, wanted: tuple[str, ...], new: Sample, role: str, given: Any) -> Regressors:
        block = new.columns(role)
        by_name = block.named(wanted)
        if by_name is not None:
            return by_name
        if role == "exog" and self.intercept is not None and len(block.names) == len(wanted) + 1:
            block = without_constant(new)[0].columns(role)
        named = block.names and any(split_columns(given, role).names)
        if len(block.names) != len(wanted) or named:
            raise ValueError(
                f"The model's {role} is {list(wanted)}, but the new data have {list(block.names)}."
            )
        return Regressors(block.values, wanted)

    def future(self, sample: Sample, exog: Any, exog_vol: Any) -> tuple[Any, Any]:
        """Future regressors, with a formula's raw columns turned into its terms."""
        exog = as_frame(exog)
        exog_vol = as_frame(exog_vol)
        formula = self.formula
        raw = exog_vol if exog is None else exog
        both = exog is not None and exog_vol is not None
        if formula is None or both or not isinstance(raw, pd.DataFrame | dict):
            return exog, exog_vol
        mean_names = sample.columns("exog").names
        variance_names = sample.columns("exog_vol").names
        if has_columns(raw, mean_names + variance_names):
            exog = exog_vol = raw
        else:
            longer = formula.on(pd.DataFrame(raw), continuing=True)
            _, exog, exog_vol = longer.evaluate(len(formula.frame))
        return exog if mean_names else None, exog_vol if variance_names else None


def without_constant(sample: Sample) -> tuple[Sample, str | None]:
    """Take a column of ones out of exog, to be the intercept, and give its name."""
    block = sample.regressors.get("exog")
    if block is None:
        return sample, None
    constants = np.flatnonzero((block.values == 1).all(axis=1))
    if constants.size == 0:
        return sample, None
    at = constants[0]
    rest = Regressors(np.delete(block.values, at, axis=0), block.names[:at] + block.names[at + 1 :])
    regressors = sample.regressors | {"exog": rest}
    if not rest.names:
        del regressors["exog"]
    return replace(sample, regressors=regressors), block.names[at]
