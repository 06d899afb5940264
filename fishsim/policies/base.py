"""The base class of harvest policies."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny

from fishsim.catalog import POLICIES
from fishsim.kinds import by_kind
from fishsim.models.base import Model
from fishsim.policies.estimator import AnyEstimator, Estimator
from fishsim.policies.events import AnyEvent, Event
from fishsim.policies.limits import Limits
from fishsim.policies.observation import Advice, Knowledge, Observation
from fishsim.spec import Name, Spec


@dataclass(slots=True)
class InForce:
    """The rule, limits, events and estimator that a policy applies in one season."""

    rule: "Policy"
    limits: Limits | None
    events: tuple[Event, ...]
    since: int | None = None
    """The year in which a schedule brought the rule in."""
    suspended: "InForce | None" = None
    """The standing rule, where a decision for this season alone takes its place."""
    estimator: Estimator | None = None
    """The estimator that a schedule gives to a rule that has none of its own."""

    @property
    def standing(self) -> "InForce":
        """The rule and limits that go on after any one-off decision. They define the stock's regime."""
        return self.suspended or self

    def closes(self, years: range) -> bool:
        """Whether one dated moratorium covers all of these years."""
        dated = (event.seasons for event in self.events if event.kind == "moratorium" and event.seasons)
        return any(years[0] in seasons and years[-1] in seasons for seasons in dated)

    @property
    def memory(self) -> bool:
        """Whether the quota depends on earlier seasons, through the rule or a cap on change."""
        return self.rule.memory or (self.limits is not None and self.limits.on_change)


class Policy(Spec):
    """A rule that turns surveys into advice, with any events and limits around it.

    A subclass declares `kind`, its settings as fields, and `advise`. Maps and tipping points put arrays
    over lanes in place of numeric settings, so `advise` should use them only in NumPy expressions.
    """

    kind: str
    """The rule."""
    name: Name | None = None
    """What results call the policy."""
    events: list[AnyEvent] = Field(default_factory=list)
    """Extra removals and moratoria."""
    limits: Limits | None = None
    """Limits on the quota."""
    estimator: AnyEstimator | None = None
    """The policy's own estimator, in place of `management.estimator`."""
    stock_year: Literal["data", "advice"] | None = None
    """Whether the rule reads the stock of the last data, or the forecast for the advice year."""

    memory: ClassVar[bool] = False
    """Whether advice depends on earlier seasons, through `seen.index` or `seen.last_advice`."""
    steady: ClassVar[bool] = False
    """Whether the advice is a harvest fraction that never changes, so that it need be asked for only once."""
    whole_history: ClassVar[bool] = False
    """Whether the rule reads `seen.data`, for which every season's data must be kept."""
    reads_stock: ClassVar[bool] = True
    """Whether the rule reads the estimated stock. If it does not, no assessment is run for it."""

    @abstractmethod
    def advise(self, seen: Observation) -> Advice:
        """This season's advice for every lane at once.

        `seen` holds what the manager knows:

        - `year` is the calendar year.
        - `stock`, `spawners` and `seen["adults"]` are the estimated total, the spawning stock and one class.
        - `status("bmsy")` and `status("unfished")` give the spawning stock as a share of that level.
        - `reference.unfished` is the unfished spawning stock. `reference.optimum(target)` has the `fraction`
          (FMSY), `catch` (MSY), `spawners` (BMSY) and `escapement` of the greatest steady yield.

        A rule that declares `memory = True` may also read these:

        - `index` has the last ten seasons of the indices, or else of the surveyed spawning stock. Its shape
          is (10, lanes), with the latest last.
        - `last_advice` is the last quota above zero. Before there is one, it is the history's last quota or
          catch, or zero. If a closure met the rule's first advice, it is that advice.
        - `state` is the dict that the rule last gave as `Advice(state=...)`. It survives undo, branching and
          resuming.
        - `data` is the whole history, as `Estimator.estimate` gets it. It also needs `whole_history = True`.
        """

    def settings(self) -> dict[str, Any]:
        """The rule's own fields, where they have a value."""
        common = _COMMON if self.estimator is self.own_estimator else _COMMON - {"estimator"}
        return {key: value for key, value in self if key not in common and value is not None}

    @property
    def label(self) -> str:
        """What results call the policy: its `name`, or else its kind and any settings
        that are not defaults.
        """
        if self.name is not None:
            return self.name
        given = {key: value for key, value in self.settings().items() if not isinstance(value, list)}
        fields = type(self).model_fields
        words = [f"{key} {_word(value)}" for key, value in given.items() if value != fields[key].default]
        words += dict.fromkeys(event.kind for event in self.events)
        words += ["limits"] if self.limits else []
        words += [f"{self.own_estimator.kind} estimator"] if self.own_estimator else []
        words += [f"{self.stock_year} year"] if self.stock_year != fields["stock_year"].default else []
        title = self.kind.replace("-", " ").capitalize()
        return f"{title} ({', '.join(words)})" if words else title

    @property
    def interval(self) -> int:
        """The seasons from one advice to the next. The longer of this and `management.interval` applies."""
        return 1

    @property
    def own_estimator(self) -> Estimator | None:
        # A plug-in may have a setting of its own by this name.
        return (
            self.estimator if self.estimator is not None and isinstance(self.estimator, Estimator) else None
        )

    def resumed(self, year: int, advice: float | None = None) -> Self:
        """A copy for carrying on in `year` after a break, such as a season with a catch set by hand.

        A rule that builds on its last advice then starts from `advice`, or else from the last quota.
        """
        return self

    def in_force(self, year: int) -> InForce:
        """What the policy applies in `year`. Only a schedule gives different answers in different years."""
        return InForce(self, self.limits, tuple(self.events))

    def parts(self) -> Iterator["Policy"]:
        """This policy and every one within it."""
        yield self

    def fished(self, model: Model, known: Knowledge) -> str:
        """The target whose FMSY and BMSY the rule is judged against."""
        for value in self.settings().values():
            if isinstance(value, dict):
                named = [name for name in value if name in model.targets]
                taken = [name for name in named if value[name]] or named
                return taken[0] if len(taken) == 1 else model.whole
        target = model.target(getattr(self, "target", None))
        return target if target in model.targets else model.whole


_COMMON = frozenset(Policy.model_fields)


def _word(value: Any) -> str:
    if isinstance(value, dict):
        return " + ".join(f"{_word(amount)} {name}" for name, amount in value.items())
    return f"{value:.10g}" if isinstance(value, float) else str(value)


AnyPolicy = Annotated[SerializeAsAny[Policy], BeforeValidator(by_kind(Policy, POLICIES.find))]
