"""What was backtested and how, in the words of a summary and of a comparison's labels."""

from collections.abc import Sequence
from typing import NamedTuple

from .._batch.many_summary import model_facts
from .._fitting.method import Method
from .._fitting.problem import Problem

MONEY = "money"


class Choice(NamedTuple):
    """One choice of a backtest: a summary's `heading` and `value`, and a `phrase` for a label.

    A summary leaves out a choice that has no value.
    """

    heading: str
    value: str
    phrase: str

    @classmethod
    def of(cls, heading: str, value: object, form: str = "{}") -> "Choice":
        """With a phrase that puts the value into this form."""
        return cls(heading, str(value), form.format(value))


class Design(NamedTuple):
    """The `subject` whose risk was forecast, the `method`'s name, and all the `choices`."""

    subject: str
    method: str
    choices: Sequence[Choice]

    @property
    def description(self) -> dict[str, str]:
        """The left half of a summary's first table."""
        values = {choice.heading: choice.value for choice in self.choices if choice.value}
        return {"Dep. Variable:": self.subject} | values

    @property
    def phrases(self) -> dict[str, str]:
        """Each choice's phrase, under its heading."""
        return {choice.heading: choice.phrase for choice in self.choices}

    def with_choices(self, *choices: Choice) -> "Design":
        """With more choices at the end."""
        return self._replace(choices=[*self.choices, *choices])


def model_design(subject: str, problem: Problem, method: Method) -> Design:
    """The design of a backtest that fits this model."""
    facts = model_facts(problem, method)
    process = problem.process
    cap = "no cap" if process.cap is None else f"cap {process.cap:g}"
    own_phrases = {"Mean Model:": f"{process.mean.describe(process.k_exog)} mean", "Cap:": cap}
    choices = [Choice(key, value, own_phrases.get(key, value)) for key, value in facts.items()]
    if process.news is None:
        choices.append(Choice("News:", "", "closes"))
    return Design(subject, process.vol.name, choices)
