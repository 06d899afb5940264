"""A policy: pressure rises along an S-curve with the spawning stock."""

from fishsim import Advice, Observation, Policy


class SmoothRule(Policy):
    """FMSY × s⁴ / (s⁴ + midpoint⁴), where s is the surveyed spawning stock over BMSY."""

    kind: str = "smooth"
    midpoint: float = 0.5

    def advise(self, seen: Observation) -> Advice:
        status = seen.status("bmsy") ** 4
        fmsy = seen.reference.optimum().fraction
        return Advice(fraction=fmsy * status / (status + self.midpoint**4))
