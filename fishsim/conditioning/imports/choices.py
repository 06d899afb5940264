"""What a user can say about the scenario that an assessment becomes."""

from dataclasses import dataclass, field
from numbers import Real

from fishsim.conditioning.choices import MAX_LAG, check_count
from fishsim.errors import FishsimError


@dataclass(frozen=True)
class Choices:
    """The user's choices. Each field is the flag of the same name; `curves` is --curve, and `fleet_fbar` is
    --fbar FLEET=0-1.
    """

    curves: tuple[str, ...] = ()
    fleet_fbar: dict[str, tuple[int, int]] = field(default_factory=dict)
    recruit_lag: int | None = None
    blim: float | None = None
    btrigger: float | None = None
    fmsy: float | None = None
    units: str | None = None
    unmanaged: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for flag, value in {"--blim": self.blim, "--btrigger": self.btrigger, "--fmsy": self.fmsy}.items():
            if value is not None and not (isinstance(value, Real) and 0 < float(value) < 1e30):
                raise FishsimError(f"{flag}: found {value!r}; give a number above 0.")
        if self.blim and self.btrigger and self.btrigger < self.blim:
            raise FishsimError(f"--btrigger ({self.btrigger:g}) must not be below --blim ({self.blim:g}).")
        check_count("--recruit-lag", self.recruit_lag or 0, 0, MAX_LAG)
