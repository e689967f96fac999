"""Fitting, shared by every estimator."""

import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .. import _saved
from .._fitting import assessment, covariance
from .._fitting import estimate as fitting
from .._fitting.coordinates import Coordinates
from .._fitting.covariance import Sandwich
from .._fitting.equations import Equations
from .._fitting.estimate import Tuning
from .._fitting.pilot import grid
from .._input.messages import warn
from .._input.options import (
    choose,
    flag,
    number_between,
    parameter_vector,
    refuse_unknown,
    whole_number,
)
from .._input.restrictions import read_restriction
from .._processes.filtering import Backcast
from .._processes.shocks import CappedShocks
from .._results.record import Record
from .._results.results import GARCHResults
from .._solver.search import Solution
from .._typing import Array
from .given_parameters import GivenParameters

_FIT_OPTIONS = ("start_params", "backcast", "cov_type", "cov_kwds", "maxiter", "tol", "disp")
_BOOTSTRAP_OPTIONS = ("nrep", "seed", "n_jobs", "progress")


class Estimator(GivenParameters):
    """A subclass says what its `_method` is; the solver and the covariance are shared."""

    # Accepted spellings of cov_type. The first is the default.
    _cov_types: ClassVar[dict[str, str]] = {
        "self-normalised": "self-normalised",
        "self-normalized": "self-normalised",
        "robust": "self-normalised",
        "bootstrap": "bootstrap",
    }
    _has_equation_25: ClassVar[bool] = False
    # Weights on the variance parameters whose sum may not pass 1, as arch has them.
    _budget: Array | None = None

    def _method(self) -> fitting.Method:
        raise NotImplementedError

    def _arguments(self) -> dict[str, Any]:
        """The estimator's own options, as its constructor takes them."""
        return {name: getattr(self, name) for name in self._own_options if name != "instruments"}

    def _settings(self) -> list[tuple[str, str]]:
        """Rows of the summary that describe the estimator."""
        return [] if self._process.cap is None else [("Cap:", f"{self._process.cap:g}")]

    def _notes(self, equations: Equations) -> list[str]:
        """Remarks that are particular to the estimator."""
        return []

    def _own_level_factor(self) -> float:
        """A first estimate of h over the variance."""
        return 1.0

    def _with_fraction(self, fraction: float) -> "Estimator":
        raise ValueError(f"{self._label} does not trim, so there is no fraction to vary.")

    def _space(self, restriction: tuple[Array, Array] | None = None) -> Coordinates:
        unit = self._scale if self._process.vol.knows_units else 1.0
        density = self._method().criterion.density
        typical = (self._scale / unit) ** 2
        return Coordinates(
            self._process, density, unit, typical, self._stationary, self._budget, restriction
        )

    def _linear_start(self, unit: float) -> Array:
        padded = np.zeros(self._process.k_mean)
        padded[: self._start_mean.size] = self._start_mean
        return self._process.mean.rescale(padded, 1 / unit)[: self._start_mean.size]

    def _pilot(self) -> tuple[Equations, Array]:
        coordinates = self._space()
        run, starts = (
            self._filter(coordinates.unit),
            list(grid(self._process, self._linear_start(coordinates.unit))),
        )
        with np.errstate(all="ignore"):
            theta = next(fitting.pilot_estimates(run, coordinates, starts))
            equations, shape = fitting.tune(run.run(theta), self._method())
        return equations, np.concatenate([self._process.rescale(theta, coordinates.unit), shape])

    @property
    def start_params(self) -> Array:
        """The pilot estimate that `fit` starts from: a Student-t fit with 4 degrees of freedom."""
        return self._pilot()[1]

    @cached_property
    def _tuned(self) -> Tuning:
        equations = self._pilot()[0]
        return Tuning.of(equations)

    def _equations(self, unit: float) -> Equations:
        return self._tuned.equations(self._filter(unit), self._method())

    def fit(
        self,
        start_params: Any = None,
        *,
        backcast: str | float | None = None,
        cov_type: str | None = None,
        cov_kwds: dict[str, Any] | None = None,
        maxiter: int = 500,
        tol: float = 1e-6,
        disp: bool | str = False,
        **unknown: Any,
    ) -> GARCHResults:
        """Estimate the parameters.

        Parameters
        ----------
        start_params : array_like or mapping, optional
            Where the robust pilot fit starts, in place of a small grid.
        backcast : {"smoothed", "sample", "omega"} or float, optional
            The variance before the sample. "smoothed", the default, is arch's weighted average
            of the first 75 squared residuals, with wild values clipped except under `QML`.
            "sample" is the mean squared residual, "omega" is the paper's ``h[1] = omega``, and
            a number is a variance in the data's units.
        cov_type : str, optional
            "self-normalised" (the default) or "bootstrap". `QML` has "robust" (its default, the
            sandwich), "hessian", "opg" and "bootstrap".
        cov_kwds : dict, optional
            ``{"use_correction": False}`` gives the paper's equation (25). The bootstrap takes
            `nrep`, `seed`, `n_jobs` and `progress`.
        maxiter : int
            The most steps after the pilot.
        tol : float
            Stop when the next step is this many standard errors.
        disp : bool
            Print how the search ended.
        **unknown
            Refused, with the nearest known option.

        Returns
        -------
        GARCHResults

        Warns
        -----
        statsmodels.tools.sm_exceptions.ConvergenceWarning
            If the fit did not converge.
        """
        refuse_unknown("fit", unknown, _FIT_OPTIONS)
        return announced(
            self._fit(start_params, None, backcast, cov_type, cov_kwds, maxiter, tol), disp
        )

    def fit_constrained(
        self, constraints: Any, start_params: Any = None, **options: Any
    ) -> GARCHResults:
        """Estimate with some parameters fixed, or under linear restrictions.

        Parameters
        ----------
        constraints : mapping, str or (R, q)
            Such as ``{"mu": 0}``, or ``"alpha[1] + beta[1] = 1"`` for IGARCH.
        start_params : array_like or mapping, optional
            As for `fit`.
        **options
            The other options of `fit`.

        Returns
        -------
        GARCHResults
            Its `score_test` tests the restrictions.
        """
        refuse_unknown("fit_constrained", options, _FIT_OPTIONS)
        disp = options.pop("disp", False)
        return announced(
            self._fit(start_params, self._read_constraints(constraints), **options), disp
        )

    def _read_constraints(self, constraints: Any) -> tuple[Array, Array]:
        rows, targets = read_restriction(constraints, self.param_names)
        if np.linalg.matrix_rank(rows) < len(rows):
            raise ValueError(
                "The constraints repeat or contradict each other. Remove the extra one."
            )
        return rows, targets

    def _refit(self, record: Record) -> GARCHResults:
        return self._fit(None, record.restriction, **record.fit_options)

    def _fit(
        self,
        start_params: Any = None,
        restriction: tuple[Array, Array] | None = None,
        backcast: Any = None,
        cov_type: str | None = None,
        cov_kwds: dict[str, Any] | None = None,
        maxiter: int = 500,
        tol: float = 1e-6,
    ) -> GARCHResults:
        """Fit without warning. The results get their own copy of the model."""
        backcast, kind = self._read_fit_options(backcast, cov_type, cov_kwds, maxiter, tol)
        model = copy.copy(self)
        if self._sample.unchecked:
            model = self._on(self._sample)
            model._check_sample()
        model._backcast, model._shock_scale = backcast, 1.0
        model._backcast_factor = 1.0  # for the pilot that the real factor comes from
        model._backcast_factor = model._own_level_factor()
        coordinates = model._space(restriction)
        start = None
        if start_params is not None:
            start = coordinates.from_user(
                parameter_vector("start_params", start_params, self.param_names)
            )
        with np.errstate(all="ignore"):
            run, linear = model._filter(coordinates.unit), model._linear_start(coordinates.unit)
            equations, solution = fitting.estimate(
                run, coordinates, model._method(), linear, start, maxiter, tol
            )
            record, dropped = model._conclude(equations, coordinates, solution, kind)
        record.fit_options.update(backcast=model._backcast, maxiter=maxiter, tol=tol)
        results = GARCHResults(model, record, dropped)
        if kind == "bootstrap":
            cov = results.bootstrap(**(cov_kwds or {})).cov_params().to_numpy().copy()
            unused = [*record.unidentified, *assessment.fixed_parameters(restriction)]
            cov[unused] = cov[:, unused] = 0.0
            results = GARCHResults(model, replace(record, cov=cov), dropped)
        return results

    def _read_fit_options(
        self,
        backcast: Any = None,
        cov_type: Any = None,
        cov_kwds: Any = None,
        maxiter: Any = 0,
        tol: Any = 1.0,
    ) -> tuple[Backcast | None, str]:
        """Check them all, and give the backcast and the kind of covariance."""
        whole_number("maxiter", maxiter)
        number_between("tol", tol, 0)
        cov_kwds = cov_kwds or {}
        spelling = (
            next(iter(self._cov_types))
            if cov_type is None
            else choose("cov_type", cov_type, self._cov_types)
        )
        kind = self._cov_types[spelling]
        known = {"bootstrap": _BOOTSTRAP_OPTIONS, "self-normalised": ("use_correction",)}.get(
            kind, ()
        )
        refuse_unknown(f"cov_kwds for cov_type={kind!r}", cov_kwds, known)
        if not flag("use_correction", cov_kwds.get("use_correction", True)):
            if (
                not self._has_equation_25
                or self._distribution.names
                or "instruments" in self._sample.regressors
            ):
                raise ValueError(
                    "The paper's (25) is for QMTTL and MNWM with dist='normal' and no instruments."
                )
            kind = "uncorrected (25)"
        return self._read_backcast(backcast), kind

    def _sandwich(
        self, equations: Equations, coordinates: Coordinates, theta: Array, kind: str
    ) -> tuple[Sandwich, Array]:
        """The covariance's parts, and the Jacobian from their coordinates to the user's."""
        build = covariance.uncorrected if kind == "uncorrected (25)" else covariance.sandwich
        return build(equations, theta), coordinates.jacobian(theta)

    def _conclude(
        self, equations: Equations, coordinates: Coordinates, solution: Solution, kind: str
    ) -> tuple[Record, Array]:
        theta, process = solution.theta, self._process
        terms, run = equations.terms(theta), equations.filter
        self._tuned = Tuning.of(equations)
        self._shock_scale = self._shock_scale_of(run.z)
        params = coordinates.to_user(assessment.snapped(coordinates, theta))
        for position, value in assessment.fixed_parameters(coordinates.restriction).items():
            params[position] = value
        message = ""
        if self._concerns or not solution.converged:
            shape = tuple(params[process.k_params :])
            shocks = CappedShocks(self._distribution, shape, process.cap, self._shock_scale)
            relative = run.variance * self._shock_scale**2 / coordinates.typical_variance
            persistence = process.persistence(params, shocks, self._scale**2)
            message = assessment.failure(
                solution, self._concerns, run.z / self._shock_scale, relative, persistence
            )
        dropped, counts = assessment.trimmed_terms(terms)
        notes = [*self._concerns.values(), *self._notes(equations)]
        if terms.response == terms.least_response:
            notes.append(
                "The equations barely respond to the variance (J is near 0), so the standard "
                "errors are too small."
            )
        if process.vol.callbacks():
            notes.append(
                "The recursion could not be compiled; it ran as Python, with numerical derivatives."
            )
        parts, to_user = self._sandwich(equations, coordinates, theta, kind)
        cov, unidentified = assessment.covariance(parts, coordinates, theta, to_user)
        on_bound, binding = assessment.on_bounds(coordinates, theta)
        record = Record(
            params,
            cov,
            kind,
            self.nobs,
            converged=not message,
            message=message
            or (
                "The root lies at a jump of the equations."
                if solution.at_jump
                else "The equations hold."
            ),
            iterations=solution.iterations,
            remaining=solution.remaining,
            trimmed_counts=counts,
            unidentified=unidentified,
            on_bound=on_bound,
            binding=binding,
            restriction=coordinates.restriction,
            notes=tuple(notes),
        )
        return record, dropped

    def estimating_equations(self, params: Any) -> Array:
        """Each observation's part of the equations that `fit` solves.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
            (observations, parameters). At an interior estimate the columns sum to zero.
        """
        coordinates = replace(self._space(), unit=1.0)
        theta = coordinates.from_user(self._vector(params))
        with np.errstate(all="ignore"):
            return (
                self._equations(1.0).contributions(theta).T / coordinates.jacobian(theta).diagonal()
            )

    def _at_estimate(self, record: Record) -> tuple[Equations, Coordinates, Array]:
        coordinates = self._space(record.restriction)
        return self._equations(coordinates.unit), coordinates, coordinates.from_user(record.params)

    def _score_statistic(self, record: Record) -> float:
        equations, coordinates, theta = self._at_estimate(record)
        assert record.restriction is not None
        tested = record.restriction[0] @ coordinates.jacobian(theta)
        # A parameter on its bound has a nonzero score that says nothing about the restrictions.
        stuck = [i for i in {*record.on_bound, *record.unidentified} if not tested[:, i].any()]
        total = equations.contributions(theta).sum(axis=1)
        return covariance.score_statistic(
            covariance.sandwich(equations, theta), total, tested, np.eye(theta.size)[stuck]
        )

    def _reduce_results(self, results: GARCHResults) -> tuple[Any, ...]:
        return _saved.restore_results, (_saved.results_state(results),)

    def __repr__(self) -> str:
        mean = self._process.mean.describe(self._process.k_exog)
        return f"<{self._label}: {mean} mean, {self._process.vol.name}, {self.nobs} observations>"


def announced(results: GARCHResults, disp: bool | str, show_warning: bool = True) -> GARCHResults:
    """Print the outcome if asked to, and warn if the fit did not converge."""
    outcome = results.mle_retvals
    if (
        choose("disp", disp, ("final", "off")) == "final"
        if isinstance(disp, str)
        else flag("disp", disp)
    ):
        print(f"{results.model._label}: {outcome['message']} Iterations: {outcome['iterations']}.")
    if show_warning and not results.converged:
        warn(f"The fit did not converge. {outcome['message']}", ConvergenceWarning)
    return results


def refusal(name: str, reason: str) -> Any:
    """An inherited method that has no meaning here."""

    def refuse(self: Any, *args: Any, **kwargs: Any) -> Any:
        raise NotImplementedError(f"{name} is not available: {reason}")

    refuse.__name__, refuse.__doc__ = name, f"Not available: {reason}"
    return refuse
