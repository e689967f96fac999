"""The method behind a report's figures, in sentences."""

from collections.abc import Iterator

from .._risk import caveats
from .draft import Draft

_LAWS = {
    "empirical": "are the past standardised returns (filtered historical simulation)",
    "parametric": "follow a fitted distribution",
    "tail": "are the past standardised returns, with a generalised Pareto law for the worst tenth",
}


def risk_sentences(draft: Draft) -> Iterator[str]:
    """How the value at risk and the shortfall follow from the model."""
    request = draft.request
    shocks = (
        f"The figures for {draft.periods(1)} scale a law of shocks by the forecast of volatility. "
        f"The shocks {_LAWS[request.method]}."
    )
    if caveats.named_suspects(draft.source.members):
        is_dropped = caveats.drops_suspects(caveats.is_capped(draft.source), request.suspects)
        shocks += f" Likely errors in the data are {'left out' if is_dropped else 'kept'}."
    yield shocks

    horizon = request.horizon
    if horizon.steps == 1:
        return
    if draft.source.unit is None:
        holding = "Returns are added, since their unit is not known."
    else:
        holding = "Positions are held throughout, and their returns compound."
    yield (
        f"The figures for {draft.periods(horizon.steps)} come from {horizon.simulations:,} "
        f"simulated paths. {holding}"
    )
