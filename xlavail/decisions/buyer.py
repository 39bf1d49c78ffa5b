"""Deciding on a plan: the search's, and a dearer one if a simulation does not bear that out."""

from collections.abc import Callable

import numpy as np

from xlavail.analysis.rollup import roll_up
from xlavail.core.domains import Mask
from xlavail.decisions import confirmation
from xlavail.decisions.choices import Choices, Plans
from xlavail.decisions.clock import Clock
from xlavail.decisions.confirmation import Trial
from xlavail.decisions.goals import goals_of
from xlavail.decisions.loads import Loads
from xlavail.decisions.obstacles import obstacle
from xlavail.decisions.search import Search
from xlavail.errors import LimitError, listed
from xlavail.model.structure import structure_of
from xlavail.model.system import Item, Model
from xlavail.notes import Note, caution, remark
from xlavail.wording import say_money

# Where a requirement is out of reach, the plan comes within this share of the best that can be had.
_NEAR_ENOUGH = 0.01
_MOST_SIMULATED = 6


class Buyer:
    """`plan` is the one chosen, and `improved` the model with it."""

    def __init__(
        self,
        model: Model,
        spend: float | None,
        hours: float | None,
        seconds: float,
        progress: Callable[[float], None] | None,
    ) -> None:
        self.model, self.spend, self.hours, self.clock = model, spend, hours, Clock(seconds, progress)
        self.choices, structure = Choices(model, hours), structure_of(model)
        inner = structure.parents()
        tops = [each for each in model.functions if each.name not in inner]
        self.loads = Loads(self.choices, goals_of(model, structure), tops)
        self.search, self.limits = Search(self.loads, self.clock), self.loads.limits
        self.notes: list[Note] = []
        self.obstacles: list[str] = []
        self.trial: Trial | None = None
        self.plan, self.proven = self._cheapest() if spend is None else self._best_for(spend)
        if self.clock.ran_out and not self.proven:
            text = f"The search stopped at its limit of {seconds:g} s, with the best plan so far."
            text += " --seconds gives it longer."
            self.notes.append(caution("time-limit", text))
        self.is_in_doubt = confirmation.needs_simulating(model) and not self._confirm()
        self.improved = self.choices.applied(self.plan)

    def _cheapest(self) -> tuple[Plans, bool]:
        found = self.search.cheapest(self.limits)
        if found.plan is not None:
            return found.plan, found.proven
        closest = self.search.closest()
        reached = self.loads.exact(closest)
        self.obstacles = self._obstacles(closest, reached > self.limits, found.proven)
        plan = self.search.cheapest(
            np.where(reached > self.limits, reached + _NEAR_ENOUGH * np.abs(reached), self.limits)
        ).plan
        return closest if plan is None else plan, not self.obstacles and found.proven

    def _best_for(self, spend: float) -> tuple[Plans, bool]:
        """Meeting every requirement comes first, if the money is enough for that."""
        best = self.search.best_for(spend)
        assert best.plan is not None  # buying nothing is always possible
        as_found = best.plan, best.proven and not self.loads.missions
        if self._meets(best.plan):
            return as_found
        if (meeting := self.search.best_for(spend, self.limits)).plan is not None:
            return meeting.plan, meeting.proven
        if (enough := self.search.cheapest(self.limits).plan) is not None:
            cost = say_money(self.choices.cost(enough))
            self.notes.append(remark("enough", f"By calculation, {cost} would meet every requirement."))
        else:
            closest = self.search.closest()
            self.obstacles = self._obstacles(closest, self.loads.exact(closest) > self.limits, all(self.search.is_full))
        return as_found

    def _meets(self, plan: Plans) -> bool:
        return bool((self.loads.exact(plan) <= self.limits).all())

    def _obstacles(self, closest: Plans, missed: Mask, is_proven: bool) -> list[str]:
        if not missed.any():
            return []
        best, found = self.choices.applied(closest), []
        rolled_up, has_others = roll_up(best), bool(len(self.loads.goals) > 2 or self.limits[0] < np.inf)
        for goal in (self.loads.goals[number] for number in np.flatnonzero(missed)):
            if goal.kind == "mdt":
                how = " along with the other requirements" * has_others
                even_if = "with the plan that has the least downtime"
            else:
                how = ""
                even_if = "even with all that is worth buying" if is_proven else "with the best plan that was found"
            found.append(obstacle(goal, best, rolled_up, how, even_if, _why_it_stays)[0])
        return found

    def _confirm(self) -> bool:
        """Simulates the plan, and steps up while it is not shown to meet. Says whether it could be simulated."""
        if untimed := [item.id for item in self.model.items if not item.timed]:
            self.notes.append(
                caution("not-simulated", f"The plan was not simulated: give an MTTR to {listed(untimed)}.")
            )
            return False
        try:
            self.trial = self._simulated(self.plan)
            if self.spend is None and self._meets(self.plan):
                self._step_up()
        except LimitError as error:
            self.notes.append(caution("not-simulated", f"The plan was not simulated. {error}"))
            return False
        self.notes += confirmation.agreement(self.trial, self.loads.goals, self.loads.exact(self.plan))
        paid_for = (self.loads.exact(0 * self.plan) > self.limits) & self.plan.any()
        self.notes += confirmation.cautious_missions(
            self.trial, self.loads.goals, self.loads.exact(self.plan), paid_for
        )
        self.proven &= not any(note.code in ("stepped-up", "not-within-10") for note in self.notes)
        self.notes += confirmation.on_the_length(self.trial, self.hours)
        self.notes += confirmation.slow_repairs(self.trial, self.loads.goals)
        return True

    def _simulated(self, plan: Plans) -> Trial:
        if self.clock.progress:
            self.clock.progress(0.95)
        return confirmation.simulated(self.choices.applied(plan), self.loads.goals, self.limits, self.hours)

    def _step_up(self) -> None:
        """Each limit is drawn in by as much as the simulation is worse than the calculation."""
        assert self.trial
        tried, limits = [(self.plan, self.trial)], self.limits
        while len(tried) < _MOST_SIMULATED:
            plan, trial = tried[-1]
            doubtful = (trial.losses > self.limits) | ((trial.most > self.limits) & trial.is_sharp(self.limits))
            if not (doubtful := doubtful & (self.limits > 0)).any():  # no purchase speeds a crew up
                break
            calculated, upper = self.loads.exact(plan), np.where(trial.is_sharp(self.limits), trial.most, trial.losses)
            with np.errstate(all="ignore"):
                limits = np.where(doubtful, calculated * np.minimum(0.999, self.limits / upper), limits)
            self.clock.leave_at_least(self.clock.seconds / 4)
            further = self.search.cheapest(limits).plan
            further = self.search.closest() if further is None else further
            if any((further == earlier).all() for earlier, _ in tried):
                break
            tried.append((further, self._simulated(further)))
        self.plan, self.trial = min(
            tried[::-1],
            key=lambda x: (
                confirmation.RANKS[x[1].verdict(self.limits)],
                x[1].verdict(self.limits) is None and self.choices.cost(x[0]),
            ),
        )
        if self.plan is not tried[0][0]:
            cost = say_money(self.choices.cost(tried[0][0]))
            outcome = "missed in" if tried[0][1].verdict(self.limits) is False else "was not shown to meet by"
            text = f"The cheapest plan by calculation, for {cost}, {outcome} simulation."
            self.notes.append(remark("stepped-up", text))


def _why_it_stays(item: Item) -> str:
    if item.max_total is None:
        return "no Max total"
    return "at its Max total" if item.total == item.max_total else "more units do not help"
