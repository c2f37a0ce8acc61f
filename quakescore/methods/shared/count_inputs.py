"""What a method is given when the model or the reference is a forecast of counts."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quakescore.count_models.summing import Summing
from quakescore.count_models.testable_rows import Counting, sequences_of
from quakescore.data.catalog import Catalog
from quakescore.data.count_forecast import NO_RATES, CountForecast, CountRow, left_out
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.model import Model
from quakescore.errors import InputError
from quakescore.methods.shared.base_inputs import Asked, ModelInputs
from quakescore.methods.shared.needs import Given
from quakescore.methods.shared.same_events import SameEvents
from quakescore.scope.common_domain import CommonDomain
from quakescore.scope.scope import Scope
from quakescore.scope.selection import Tally
from quakescore.support.arrays import Bools, Floats, Ints, sum_by


@dataclass(frozen=True)
class Outcomes:
    """Rows that can be tested, with the catalog's count in each."""

    rows: Sequence[CountRow]
    observed: Ints
    sequence: Ints

    @property
    def sequences(self) -> int:
        return int(self.sequence.max(initial=-1)) + 1

    def log_scores(self, other: Sequence[CountRow]) -> Floats:
        """Of `other` rows that count the same, and of these: each sequence's mean, in two rows.

        If one states only the chance of an earthquake, both are scored on that.
        """
        scores = np.zeros((2, len(self.rows)))
        for i, pair in enumerate(zip(other, self.rows, strict=True)):
            laws = [row.distribution for row in pair]
            laws = [d.as_chance() for d in laws] if any(d.only_chance for d in laws) else laws
            scores[:, i] = [-law.log_probability(self.observed[i]) for law in laws]
        sizes = np.bincount(self.sequence)
        return np.array([sum_by(self.sequence, each, self.sequences) / sizes for each in scores])


class CountInputs(ModelInputs, of=CountForecast):
    """A model of another kind is summed over the rows of the forecast of counts."""

    decides, lacks = True, NO_RATES

    def __init__(
        self,
        model: Model,
        catalog: Catalog,
        reference: Model | None = None,
        scope: Scope | None = None,
    ) -> None:
        super().__init__(model, catalog, reference, scope)
        self.lead = next(each for each in self.models if isinstance(each, CountForecast))
        for name in ("windows", "skip_incomplete", "allow_outside_period"):
            if getattr(self.scope, name):
                raise InputError(f"{name} does not apply: a row of counts cannot be cut")
        if self.scope.region and self.lead.areas not in ([None], [self.scope.region]):
            raise InputError("region does not apply: the rows have their own")
        self.counting = Counting(catalog, self.scope)
        self._said: list[str] = []
        if (
            reference is not None
            and isinstance(model, CountForecast)
            and reference.kind == model.kind
        ):
            self._rows_of(reference, self._placed(model.rows))  # refuses one with no row in common

    @classmethod
    def standard_set(cls, given: Given) -> list[Asked]:
        return ["count_test", "t_test"]

    def _placed(self, rows: Sequence[CountRow]) -> list[CountRow]:
        area = self.scope.region
        return [replace(row, region=area) if area and not row.region else row for row in rows]

    def _rows_of(self, model: Model, asked: Sequence[CountRow]) -> list[CountRow]:
        if isinstance(model, CountForecast) and self.scope.region:
            model = model.with_rows(self._placed(model.rows))
        made = Summing(self.catalog).forecast(model, asked, None)
        self._said += [f"{model.name}: {note}" for note in made.notes]
        return list(made.rows)

    def _outcomes(self, rows: Sequence[CountRow]) -> Outcomes:
        observed = np.array([len(self.counting.events(row)) for row in rows], np.int64)
        return Outcomes(rows, observed, sequences_of(rows))

    @cached_property
    def testable(self) -> list[CountRow]:
        rows, said = self.counting.testable(self._placed(self.lead.rows))
        self._said += said
        return rows

    def in_time(self, model: Model) -> dict[Hashable, CountRow]:
        """A model's rows for the testable ones, by their keys, unless they were issued late."""
        if model is self.lead or not self.testable:
            return {row.key: row for row in self.testable}
        try:
            rows = self._rows_of(model, self.testable)
        except InputError as error:
            self._said.append(f"{error}.")
            return {}
        if late := [row for row in rows if row.is_late]:
            self._said.append(left_out(late, f"{model.name} issued them after they began"))
        return {row.key: row for row in rows if not row.is_late}

    @cached_property
    def _sides(self) -> list[dict[Hashable, CountRow]]:
        return list(map(self.in_time, self.models))

    @cached_property
    def outcomes(self) -> Outcomes:
        return self._outcomes(list(self._sides[0].values()))

    @cached_property
    def pair(self) -> tuple[list[CountRow], Outcomes]:
        """The model's rows and the reference's, where both have them."""
        ours, theirs = self._sides
        shared = [key for key in ours if key in theirs]
        return [ours[key] for key in shared], self._outcomes([theirs[key] for key in shared])

    @property
    def resolved_scope(self) -> Scope:
        """A min_magnitude vouches for the catalog, so it is not filled in."""
        window = self.lead.window
        limits = {"start": self.scope.start or window.start, "end": self.scope.end or window.end}
        return self.scope.model_copy(update=limits)

    @cached_property
    def _tested(self) -> tuple[Bools, Tally]:
        return self.counting.tally(self.outcomes.rows)

    @property
    def tally(self) -> Tally:
        return self._tested[1]

    @property
    def tested_events(self) -> Catalog:
        return self.catalog.take(self._tested[0])

    @property
    def expected(self) -> float:
        return self.lead.expected_count

    @cached_property
    def warnings(self) -> list[str]:
        tested = self.outcomes.rows
        if tested and not any(len(self.counting.in_region(row)) for row in tested):
            self._said.append(
                "The catalog has no earthquake in these regions at any time. If it should, check "
                "its extent, and the order and the signs of longitude and latitude."
            )
        return list(
            dict.fromkeys([*self._said, *(self.lead.notes if self.lead is self.model else ())])
        )

    def same_events(self, models: Sequence[Model]) -> SameEvents:
        raise InputError(NO_RATES)

    def likelihoods(self, common: CommonDomain) -> EventLikelihoods:
        raise InputError(f"{NO_RATES}, and likelihoods per event give no counts")
