"""Wald tests of restrictions on the parameters, with statsmodels' arguments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.contrast import ContrastResults, WaldTestResults

from .._fitting.filtered import Filtered
from .._input.restrictions import read_restriction
from .._typing import Array
from .contrasts import JointTest, SeparateTests, TermTests, spelled
from .derived_quantities import linearise
from .estimates import by_name, covariance_of, df_resid


def t_test(
    filtered: Filtered, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None
) -> ContrastResults:
    """Test linear restrictions one at a time.

    Parameters
    ----------
    r_matrix : str, array_like or (R, q)
        Such as ``"alpha[1] + beta[1] = 1"``.
    cov_p : array_like, optional
        A covariance to use in place of the fit's.
    use_t : bool, optional
        Take p-values from the t distribution, not the normal.

    Returns
    -------
    statsmodels.stats.contrast.ContrastResults
        Its `effect`, `sd`, `statistic` and `pvalue` have a value for each restriction.
    """
    rows, targets = read_restriction(r_matrix, filtered.problem.names)
    effect = rows @ filtered.fit.params
    errors = np.sqrt(_tested_covariance(filtered, rows, cov_p).diagonal())
    statistic = (effect - targets) / errors
    shared = {"effect": effect, "sd": errors, "df_denom": df_resid(filtered)}
    restrictions = spelled(rows, targets, filtered.problem.names)
    if use_t is None:
        use_t = filtered.fit.use_t
    if use_t:
        return SeparateTests(restrictions, t=statistic, **shared)
    return SeparateTests(restrictions, statistic=statistic, distribution="norm", **shared)


def wald_test(
    filtered: Filtered,
    r_matrix: Any,
    cov_p: Any = None,
    invcov: Any = None,
    use_f: bool | None = None,
    df_constraints: int | None = None,
    scalar: bool = True,
) -> ContrastResults:
    """Test linear or nonlinear restrictions jointly.

    Parameters
    ----------
    r_matrix : str, array_like, (R, q) or callable
        Linear restrictions as in `t_test`, or a function of the `params` Series that is
        zero under the null.
    cov_p : array_like, optional
        A covariance to use in place of the fit's.
    invcov : array_like, optional
        The inverse covariance of the restrictions, if known.
    use_f : bool, optional
        Use the F distribution, not chi-square.
    df_constraints : int, optional
        Degrees of freedom, if not the number of restrictions.
    scalar : bool
        False gives the statistic as a 1 x 1 array.

    Returns
    -------
    statsmodels.stats.contrast.ContrastResults
        It has one `statistic` and one `pvalue`.
    """
    if callable(r_matrix):
        gaps, rows = linearise(filtered, lambda at: r_matrix(by_name(filtered, at, "params")))
        null = "The function of the parameters is zero."
    else:
        rows, targets = read_restriction(r_matrix, filtered.problem.names)
        gaps = rows @ filtered.fit.params - targets
        null = ", ".join(spelled(rows, targets, filtered.problem.names))
    if invcov is None:
        value = _squared_distance(gaps, _tested_covariance(filtered, rows, cov_p))
    else:
        value = float(gaps @ np.asarray(invcov) @ gaps)
    statistic = value if scalar else np.array([[value]])
    df = df_constraints or gaps.size
    if use_f is None:
        use_f = filtered.fit.use_t
    if use_f:
        return JointTest(null, F=statistic / df, df_denom=df_resid(filtered), df_num=df)
    return JointTest(
        null, chi2=statistic, df_denom=df, statistic=statistic, distribution="chi2", distargs=(df,)
    )


def _squared_distance(gaps: Array, covariance: Array) -> float:
    """Wald's statistic, ``gaps @ inverse(covariance) @ gaps``."""
    if np.isinf(covariance).any():
        raise ValueError("The restriction involves an unidentified parameter; see the summary.")
    # As correlations, so that a tiny omega does not pass for a lost rank.
    errors = np.sqrt(covariance.diagonal())
    correlation = covariance / errors / errors[:, None]
    if np.linalg.matrix_rank(correlation, 1e-12) < gaps.size:
        raise ValueError("The restrictions are not independent. Remove the redundant one.")
    standardised = gaps / errors
    return float(standardised @ np.linalg.inv(correlation) @ standardised)


def wald_test_terms(
    filtered: Filtered,
    skip_single: bool = False,
    extra_constraints: Any = None,
    combine_terms: Sequence[str] | None = None,
    scalar: bool = True,
) -> WaldTestResults:
    """Test that each term of the formulas is zero, and each other parameter.

    Parameters
    ----------
    skip_single : bool
        Leave out the terms that have one parameter.
    extra_constraints : list of (str, array_like), optional
        More tests, each a name and its restrictions.
    combine_terms : list of str, optional
        For each text, also test together all the terms whose names contain it.
    scalar : bool
        As for `wald_test`.

    Returns
    -------
    statsmodels.stats.contrast.WaldTestResults
        Its `table` has a row for each test, with the statistic, p-value and degrees of freedom.
    """
    identity = np.eye(filtered.fit.params.size)
    terms = _terms(filtered)
    tests = [
        (name, identity[positions])
        for name, positions in terms.items()
        if len(positions) > 1 or not skip_single
    ]
    for text in combine_terms or ():
        combined = [i for name, positions in terms.items() if text in name for i in positions]
        tests.append((text, identity[combined]))
    tests += extra_constraints or ()

    use_f = filtered.fit.use_t
    rows = []
    for _, restrictions in tests:
        test = wald_test(filtered, restrictions, scalar=scalar)
        row = {"statistic": test.statistic, "pvalue": test.pvalue}
        if use_f:
            row |= {"df_constraint": test.df_num, "df_denom": test.df_denom}
        else:
            row |= {"df_constraint": test.df_denom}  # where statsmodels keeps a chi-square's
        rows.append(row)
    columns = ["statistic", "pvalue", "df_constraint"]
    if use_f:
        columns.append("df_denom")
    table = pd.DataFrame(rows, [name for name, _ in tests], columns)
    return TermTests(None, "F" if use_f else "chi2", None, table=table)


def _terms(filtered: Filtered) -> dict[str, list[int]]:
    """The positions of each term's parameters. Outside a formula each parameter is a term."""
    process = filtered.process
    formula = filtered.problem.reader.formula
    labels = list(filtered.problem.names)
    first_position = {"exog": process.k_linear - process.k_exog, "exog_vol": process.vol_slice.stop}
    for role, first in first_position.items():
        columns = filtered.problem.sample.columns(role).names
        terms = {} if formula is None else formula.terms(role)
        for term, term_columns in terms.items():
            also_in_the_mean = role == "exog_vol" and term in labels[:first]
            label = f"{term}_vol" if also_in_the_mean else term
            for name in set(term_columns) & set(columns):
                labels[first + columns.index(name)] = label
    return {label: [i for i, other in enumerate(labels) if other == label] for label in labels}


def _tested_covariance(filtered: Filtered, rows: Array, cov_p: Any) -> Array:
    """The covariance of ``rows @ params``. A row that the fit held fixed is refused."""
    covariance = covariance_of(filtered, rows, rows, cov_p)
    # A fixed sum of estimates has a variance of rounding errors, which grow with its terms.
    largest_error = np.abs(rows) @ np.sqrt(np.abs(filtered.fit.cov.diagonal()))
    rounding = 1e-14 * largest_error**2 if cov_p is None else 0.0
    if not (covariance.diagonal() > rounding).all():
        raise ValueError(
            "The restriction has no sampling variance here: it concerns values that were "
            "fixed. Test it on the unrestricted fit, or use score_test()."
        )
    return covariance
