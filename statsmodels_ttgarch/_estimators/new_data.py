"""Data that arrive after a model is built: later periods, other series, future regressors."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._input.future import has_columns
from .._input.messages import warn
from .._input.sample import Regressors, Sample, read_sample
from .._processes.filtering import robust_scale
from .._typing import Array
from .specification import Specification, without_constant

Self = TypeVar("Self", bound="NewData")


class NewData(Specification):
    """Reads them as the model read its own, and matches their columns to its regressors."""

    def _with_new_data(self: Self, endog: Any, exog: Any, exog_vol: Any, continuing: bool) -> Self:
        formula, old = self._formula, self._sample
        if formula is not None and exog is None and np.ndim(endog) == 2:
            formula = formula.on(endog, continuing)
            endog, exog, from_formula = formula.evaluate(len(formula.frame) - len(endog))
            exog_vol = exog_vol if from_formula is None else from_formula
        endog = [endog] if np.isscalar(endog) else endog
        new = read_sample(endog, self._missing, exog=exog, exog_vol=exog_vol)
        new = replace(new, name=old.name, regressors=self._matching_blocks(new))
        model = self._on(old.followed_by(new) if continuing else new, keep_fit=True)
        model._formula = formula
        if model.nobs < 1:
            raise ValueError(f"The mean needs more than {self._process.mean.max_lag} observations.")
        model._check_variance_regressors()
        self._warn_if_other_units(new.y)
        return model

    def _warn_if_other_units(self, y: Array) -> None:
        if y.size < 5 or not (size := robust_scale(y)):
            return
        ratio = size / robust_scale(self._sample.y)
        if not 1 / 30 < ratio < 30:
            warn(
                f"The new data are {ratio:.3g} times the size of the sample's. "
                "Are they returns in the same units?"
            )

    def _matching_blocks(self, new: Sample) -> dict[str, Regressors]:
        blocks = {role: self._matching(new, role) for role in ("exog", "exog_vol")}
        return {role: block for role, block in blocks.items() if block.names}

    def _matching(self, new: Sample, role: str) -> Regressors:
        """The new sample's regressors, in this model's order."""
        wanted, block = self._sample.columns(role).names, new.columns(role)
        if (by_name := block.named(wanted)) is not None:
            return by_name
        if role == "exog" and self._intercept is not None and len(block.names) == len(wanted) + 1:
            block = without_constant(new)[0].columns(role)
        unnamed = all(name[0] in "xv" and name[1:].isdigit() for name in block.names)
        if len(block.names) != len(wanted) or not unnamed:
            raise ValueError(
                f"The model's {role} is {list(wanted)}, but the new data have {list(block.names)}."
            )
        return Regressors(block.values, wanted)

    def _future_columns(self, exog: Any, exog_vol: Any) -> tuple[Any, Any]:
        """Future regressors, with a formula's raw columns turned into its terms."""
        formula, sample = self._formula, self._sample
        raw = exog if exog is not None else exog_vol
        if (
            formula is None
            or not isinstance(raw, pd.DataFrame | dict)
            or (exog is not None and exog_vol is not None)
        ):
            return exog, exog_vol
        names = [sample.columns(role).names for role in ("exog", "exog_vol")]
        blocks = [raw, raw]
        if not has_columns(raw, names[0] + names[1]):
            blocks = list(formula.on(pd.DataFrame(raw), True).evaluate(len(formula.frame))[1:])
        return blocks[0] if names[0] else None, blocks[1] if names[1] else None
