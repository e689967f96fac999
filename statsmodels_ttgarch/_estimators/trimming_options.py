"""The `trim` option, for the estimators that have one."""

import copy
from dataclasses import replace
from typing import Any, ClassVar

from .._criteria.trimming import RATIOS, Fractiles, Trimming, read_trimming
from .._fitting.equations import Equations
from .._input.options import choose
from .base import Estimator


class TrimmedEstimator(Estimator):
    """`trim` is None for the estimator's default, a preset's name, "auto" or a `Trimming`."""

    _ratios: ClassVar[dict[str, int]] = RATIOS
    trim: str | Trimming | None
    level: str | None

    def _read_trim(self, trim: Any) -> None:
        named = trim is not None and not isinstance(trim, Trimming)
        self.trim = choose("trim", trim, [*self._ratios, "auto"]) if named else trim
        if self.trim == "auto" and self.level not in ("tail", "mean"):
            raise ValueError(
                "trim='auto' would shift the level of the variance. Use it with level='tail'."
            )
        if trim is not None and not self._sample.unchecked:
            self._fractiles()

    @property
    def _trimming(self) -> Trimming:
        return read_trimming(self.trim or "strong", self._ratios)

    def _fractiles(self) -> Fractiles:
        return self._trimming.fractiles(self.nobs)

    def _with_fraction(self, fraction: float) -> "TrimmedEstimator":
        trimming, model = self._trimming, copy.copy(self)
        if trimming.k1 is not None or self.trim == "auto":
            k1, k2 = self._tuned.fractiles[:2]
            trimming = replace(trimming, k1=None, ratio=k1 / max(k2, 1))
        model.trim = replace(trimming, k2=None, fraction=fraction)
        return model

    def _settings(self) -> list[tuple[str, str]]:
        return [("Level Rule:", self.level or "own"), *super()._settings()]

    def _notes(self, equations: Equations) -> list[str]:
        notes = super()._notes(equations)
        if self.trim == "auto":
            notes.append(
                f"The trimming was chosen from the data: k2 = {equations.criterion.fractiles.k2}."
            )
        if self.level == "trimmed":
            notes.append(
                "level='trimmed' shifts omega and alpha: up on thin tails, far down on heavy ones."
            )
        return notes
