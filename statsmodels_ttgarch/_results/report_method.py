"""`report`, as a method of one fit."""

from pathlib import Path
from typing import Any

from .._fitting.filtered import Filtered


def report(
    filtered: Filtered,
    path: Any,
    level: float = 0.01,
    method: str = "empirical",
    *,
    horizon: int = 10,
    title: str | None = None,
    position: str = "long",
    **options: Any,
) -> Path:
    """Write a risk report, as one self-contained web page or as a workbook.

    It has the value at risk and the expected shortfall, the term structure of volatility, the
    history of the value at risk with its exceptions, the method, and the warnings about the data
    and the fit.

    Parameters
    ----------
    path : str or path
        Ends in ".html", which needs matplotlib, or ".xlsx", which needs openpyxl. An old file is
        replaced only once the new one is whole.
    level, method, position
        As for `value_at_risk`.
    horizon : int
        The headline figures are for one period and for this many.
    title : str, optional
        The heading.
    **options
        `simulations`, `seed`, `exog`, `exog_vol` and `suspects`, as for `value_at_risk`, and
        `periods_per_year`, as for `term_structure`.

    Returns
    -------
    pathlib.Path
        The file that was written.
    """
    # Imported here, so that a script without a report does not pay for these modules.
    from .risk_report import read_request, write_report

    request = read_request(path, level, method, horizon, title, options)
    return write_report(filtered, request, position)
