"""The section on volatility by horizon."""

from .._risk.term_structure import annualised_volatility
from .content import COUNT, Column, CurveChart, Place, Section, Style, Table
from .draft import Draft

_MOST_STEPS = 252  # a year of days; a year of intraday bars would take too long
_MOST_STEPS_IF_EXPLOSIVE = 21  # further on, the curve shows only the compounding
_MARKED_STEPS = (1, 5, 10, 21, 63, 126)  # in days: up to a week, a month, a quarter, half a year
_ROUNDING = 1e-9  # an integrated model has a persistence of 1, and does not explode


def term_structure_section(draft: Draft) -> Section:
    """The forecast of volatility, up to a year ahead."""
    request = draft.request
    year = request.periods_per_year
    if year is None and draft.calendar is not None:
        year = draft.calendar.periods_per_year
    fits = [member.filtered for member in draft.source.members]
    is_explosive = any(fit.persistence(fit.fit.params) > 1 + _ROUNDING for fit in fits)
    most = _MOST_STEPS_IF_EXPLOSIVE if is_explosive else _MOST_STEPS
    steps = max(min(round(year or most), most), request.horizon.steps, 2)
    with draft.computing("Term structure"):
        curve = annualised_volatility(
            draft.source, request.over(steps), year or 1.0, request.suspects
        )

    if year is None:
        heading = "Volatility per period"
        scaling = "The data have no dates, so it is stated per period and not annualised."
    else:
        heading = "Annualised volatility"
        scaling = f"It is annualised at {draft.periods(round(year))} a year."
    if is_explosive:
        scaling += " The curve stops early, since a persistence above 1 makes it grow without end."
    style = draft.style if draft.in_money else Style.fitting(curve.iloc[0], draft.style.symbol)

    def table(title: str, horizons: list[int], place: Place) -> Table:
        ahead = Column(f"{draft.period.capitalize()}s ahead", horizons, COUNT)
        return Table(title, [ahead, Column(heading, curve[horizons].tolist(), style)], place)

    whole = table("Volatility by horizon", curve.index.tolist(), Place.WORKBOOK)
    marked = [*(step for step in _MARKED_STEPS if step < len(curve)), len(curve)]
    return Section(
        title="Term structure",
        basis="Forecast",
        paragraphs=[f"The volatility that is expected from now up to each horizon. {scaling}"],
        tables=[table("", marked, Place.EVERYWHERE), whole],
        chart=CurveChart(whole, f"{heading} by horizon"),
    )
