"""Passing each asset's news to the others, when a panel has been extended."""

from collections.abc import Sequence
from dataclasses import replace

from .._fitting.news import PEERS
from .._fitting.peers import with_peers
from .._results.results import filtered_of, refiltered
from .jobs import Attempt


def with_peer_news(attempts: Sequence[Attempt]) -> list[Attempt]:
    """The same fits, where those that use their peers' news have it for their new periods too."""
    sharing = {
        position: attempt.results
        for position, attempt in enumerate(attempts)
        if attempt.results is not None
        and PEERS in filtered_of(attempt.results).problem.sample.regressors
    }
    renewed = list(attempts)
    if not sharing:
        return renewed
    samples = with_peers([filtered_of(results).problem.sample for results in sharing.values()])
    for (position, results), sample in zip(sharing.items(), samples):
        filtered = filtered_of(results)
        filtered = replace(filtered, problem=filtered.problem.on(sample))
        renewed[position] = attempts[position]._replace(results=refiltered(results, filtered))
    return renewed
