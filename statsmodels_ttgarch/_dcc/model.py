"""The DCC model."""

from typing import Any

from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._batch.many import ManyResults, fitted_panel
from .._correlation.estimation import estimated
from .._correlation.joint import JointModel
from .._correlation.kinds import ASYMMETRIC, CONSTANT, kind_of, read_kind
from .._estimators.spec import EstimatorSpec
from .._input.messages import warn, warn_for_all
from .._input.panels import split_panel
from .._input.snapshot import snapshot
from .._running import progress_bar
from .._values import Versioned
from .dcc_summary import exclusion_note, overlap_note, twins_note
from .first_step import FirstStep
from .given_fits import finished_fits
from .mismatches import calendar_notes, doubt_unstated_units
from .results import DCCResults


class DCC(Versioned):
    """Dynamic conditional correlations on top of a volatility model for each asset.

    It is Aielli's consistent DCC(1, 1), fitted by a heavy-tailed likelihood over pairs of assets.
    Suspect returns never move the correlations, and `cap` bounds what any other return can do.

    Parameters
    ----------
    data : DataFrame, mapping, 2-d array, Prices or ManyResults
        Returns, with a column for each asset and NaN where it has none. Or finished fits: those of
        `fit_many`, or a mapping from names to fits, each with its own model. A series that has no
        converged fit is left out, with a warning.
    estimator : str or class, optional
        As for `fit_many`.
    correlation : {"dynamic", "asymmetric", "constant"}
        With "asymmetric", joint falls move the correlations more than joint rises do, by g. With
        "constant", a and b are 0.
    **options
        Those of the univariate model and of its `fit`, as for `fit_many`.

    References
    ----------
    Aielli (2013), "Dynamic conditional correlation: on properties and estimation".

    Cappiello, Engle and Sheppard (2006), "Asymmetric dynamics in the correlations of global equity
    and bond returns".

    Examples
    --------
    >>> from arch.data import nasdaq, sp500
    >>> prices = {"sp500": sp500.load()["Adj Close"], "nasdaq": nasdaq.load()["Adj Close"]}
    >>> res = DCC({name: returns(series) for name, series in prices.items()}, cap=5).fit()
    >>> list(res.params.index)
    ['a', 'b']
    >>> book = res.portfolio({"sp500": 0.6, "nasdaq": 0.4})
    >>> len(book.value_at_risk(0.01, horizon=10))
    10
    """

    _asymmetric = False

    def __init__(
        self, data: Any, estimator: Any = None, *, correlation: str = "dynamic", **options: Any
    ) -> None:
        kind = read_kind(correlation)
        self._dynamic = kind is not CONSTANT
        self._asymmetric = kind is ASYMMETRIC
        self._source: Any = finished_fits(data)
        if self._source is None:
            spec = EstimatorSpec.read("qmttl" if estimator is None else estimator, options)
            names, series = split_panel(data)
            self._source = spec, names, [snapshot(column) for column in series]
            return
        unused = list(options) if estimator is None else [*options, "estimator"]
        if unused:
            raise ValueError(
                f"These series are fitted already, so {', '.join(unused)} would have no effect. "
                "Pass that to their own models, or give DCC the returns."
            )

    def fit(self, *, n_jobs: int | None = None, progress: bool = True) -> DCCResults:
        """Fit each asset, and then the correlations.

        Parameters
        ----------
        n_jobs : int, optional
            As for `fit_many`, for the univariate fits.
        progress : bool
            Show a bar for either step, if it takes more than two seconds.

        Returns
        -------
        DCCResults
        """
        if isinstance(self._source, ManyResults):
            first = FirstStep.of(self._source)
        else:
            spec, names, series = self._source
            first = FirstStep.of(fitted_panel(spec, names, series, n_jobs, progress))
            said = first.many.status["warnings"]
            warn_for_all("returns", {name: said[name] for name in first.assets.names})
        kind = kind_of(self._dynamic, self._asymmetric)
        with progress_bar(None, "correlations, passes", progress) as bar:
            fit = estimated(first.assets, kind, on_pass=bar.update)
            joint = JointModel(first.assets, fit).run_to_end()
        for note in filter(
            None, (exclusion_note(first), twins_note(joint), *calendar_notes(joint))
        ):
            warn(note)
        doubt_unstated_units(first.assets)
        if joint.fit.groups is not None:
            warn(overlap_note(joint), UserWarning)
        if joint.fit.reason:
            warn(f"{joint.fit.reason} Try correlation='constant'.", ConvergenceWarning)
        return DCCResults(first, joint)
