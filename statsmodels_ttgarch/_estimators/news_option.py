"""The `news` option: what it asks for, and whether the data can give it."""

from typing import Any

from .._input.options import choose
from .._input.sample import Sample


def kind_of_news(news: Any, sample: Sample) -> str | None:
    """The `Process.news` for this option. A series has been aligned with the sample already."""
    if not isinstance(news, str):
        return "realised" if "news" in sample.regressors else None
    kind = choose("news", news, ("close", "range", "bars"))
    if kind == "close":
        return None
    # A sample of one observation stands in for the data while options are checked.
    if "bars" not in sample.regressors and sample.y.size > 1:
        raise ValueError(
            f"news={kind!r} needs highs and lows, and these data have none. Pass Prices that hold "
            "them, from read_prices, in place of the returns. If the file has them, print the "
            "Prices to see why they were left out."
        )
    return kind
