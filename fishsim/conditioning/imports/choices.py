"""What a user can say about the scenario that an assessment becomes."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Choices:
    """Each is the flag of the same name (`curves` is --curve, and `fleet_fbar` --fbar FLEET=0-1)."""

    curves: tuple[str, ...] = ()
    fleet_fbar: dict[str, tuple[int, int]] = field(default_factory=dict)
    recruit_lag: int | None = None
    blim: float | None = None
    btrigger: float | None = None
    fmsy: float | None = None
    units: str | None = None
