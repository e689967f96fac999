"""The risk report of a portfolio."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import collecting, listed, show_label
from .._report.content import Column, Doubt, Number, Place, Section, Style, Table
from .._report.draft import Draft
from .._report.history_section import Past, history_section
from .._report.method_section import risk_sentences
from .._report.request import Request
from .._report.term_structure_section import term_structure_section
from .._results.risk_report import fit_warnings, model_sentences
from .._risk import caveats
from .._risk.source import Member
from .groups import read_groups
from .portfolio_summary import description, stress_period
from .positions import Positions, warn_if_weights_are_money
from .report_contributions import Contributions
from .report_stress import read_scenarios, stress_section
from .source import PortfolioSource

_WEIGHT = Style(1, is_share=True)


def write_report(
    source: PortfolioSource,
    positions: Positions | None,
    request: Request,
    groups: Any,
    stress: Any,
    proxies: Any,
) -> Path:
    """The history is that of the portfolio's weights, and all else is for the next period's."""
    today = source.upcoming
    draft = Draft(request, today, source.assets.index, in_money=positions is not None)
    labels = pd.DataFrame() if positions is None else positions.labels
    members = None if groups is None else read_groups(groups, today.assets.names, labels)
    scenarios = read_scenarios(stress, proxies)

    facts = _facts(draft, today, positions)
    stress_tests = [stress_section(draft, today, scenarios)] if scenarios else []
    contributions = Contributions(draft, today, positions)
    sections = [
        contributions.section(members),
        *stress_tests,
        term_structure_section(draft),
        _history_section(draft, source),
        _method_section(draft, today),
    ]
    return draft.finish(
        subject=description(source, positions),
        unit=_unit_sentence(draft),
        facts=facts,
        sections=sections,
        doubts=[
            *_position_warnings(today, positions),
            *_asset_warnings(today, contributions.order.tolist()),
        ],
    )


def _unit_sentence(draft: Draft) -> str:
    unit = draft.source.unit
    if draft.in_money:
        return "Losses are positive amounts of money, in the currency of the prices."
    if unit is None:
        return "Losses are positive, and are weights times returns."
    form = "in percent" if unit.whole == 100 else "decimal fractions"
    return f"Losses are positive, and {form} of the capital that a weight of 100% stands for."


def _facts(draft: Draft, today: PortfolioSource, positions: Positions | None) -> list[Number]:
    volatility = draft.volatility()
    sizes = today.next_weights if positions is None else positions.amounts
    style = _WEIGHT if positions is None else draft.style
    return [
        volatility,
        Number("Net position", sizes.sum(), style),
        Number("Gross position", np.abs(sizes).sum(), style),
    ]


def _history_section(draft: Draft, source: PortfolioSource) -> Section:
    if source.weights.varying:
        remark = "Each return is that of the weights then in force."
    else:
        held = "amounts" if draft.in_money else "weights"
        remark = f"Past returns are applied to today's {held}, whatever was held at the time."
    if not source.assets.live.all():
        remark += " Periods before an asset that is held began to trade are left out."
    quantity = "gain" if draft.in_money else "return"
    past = Past(source, source.assets.index, source.returns, source.joint.fit.periods, quantity)
    return history_section(draft, past, remark)


def _method_section(draft: Draft, today: PortfolioSource) -> Section:
    period = stress_period(today)
    if period:
        model = (
            f"These are stressed figures. Each {draft.period} ahead is drawn from {period}, with "
            "all the assets' returns as they were, so the volatility is that period's throughout."
        )
    else:
        model = " ".join(_model_sentences(draft, today))
    return Section("Method", "", [model, *risk_sentences(draft)], _extreme_moves(today))


def _extreme_moves(today: PortfolioSource) -> list[Table]:
    """The far returns that nothing shows to be errors, if there are any."""
    found = {name: fit.suspects.named_crashes for name, fit in today.members}
    names = [name for name, moves in found.items() if moves]
    moves = [", ".join(found[name]) for name in names]
    columns = [Column("Asset", names), Column("Date (return)", moves)]
    return [Table("Extreme moves, which count as real", columns, Place.APPENDIX)] if names else []


def _model_sentences(draft: Draft, today: PortfolioSource) -> Iterator[str]:
    index = today.assets.index
    fit = today.joint.fit
    yield (
        f"The data are {draft.periods(len(index))} of returns, from {show_label(index[0])} to "
        f"{show_label(index[-1])}."
    )
    if fit.periods < len(index):
        yield f"The parameters were estimated on those up to {show_label(index[fit.periods - 1])}."
    yield from _asset_models(today)
    if fit.dynamic:
        yield (
            f"Correlations follow a DCC(1, 1) model with a = {fit.recursion.a:.4f} and "
            f"b = {fit.recursion.b:.4f}."
        )
    else:
        yield "Correlations are constant."


def _asset_models(today: PortfolioSource) -> Iterator[str]:
    """The models differ if only some of the assets have highs and lows."""
    alike: dict[str, list[Member]] = {}
    for member in today.members:
        alike.setdefault(model_sentences("", member.filtered), []).append(member)
    for members in alike.values():
        names = listed([str(member.name) for member in members])
        if len(alike) == 1:
            subject = "Each asset has"
        else:
            subject = f"{names} has" if len(members) == 1 else f"{names} have"
        yield model_sentences(subject, members[0].filtered)


def _position_warnings(today: PortfolioSource, positions: Positions | None) -> list[Doubt]:
    """What was said when the portfolio was made."""
    with collecting() as texts:
        today.check_overlap()
        if positions is None:
            sample = today.assets.fits[0].problem.sample
            warn_if_weights_are_money(sample, today.unit, today.weights.rows)
    if positions is not None:
        texts += positions.doubts
    names = today.joint.assets.names
    for first, second in today.joint.fit.twins.tolist():
        if first in today.columns and second in today.columns:
            texts.append(
                f"The returns of {names[first]!r} and {names[second]!r} are the same, or multiples "
                "of each other. Check that each has its own prices."
            )
    return [Doubt("Positions", text) for text in texts]


def _asset_warnings(today: PortfolioSource, order: list[int]) -> Iterator[Doubt]:
    """In this order of the held assets."""
    members = today.members
    for column in order:
        name, filtered = members[column]
        for text in filter(None, [caveats.why_unusable(filtered), *fit_warnings(filtered)]):
            yield Doubt(str(name), text)
