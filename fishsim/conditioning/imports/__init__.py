"""From a finished age-based assessment to a scenario."""

from fishsim.conditioning.imports.choices import Choices
from fishsim.conditioning.imports.scenario import conditioned

__all__ = ["Choices", "conditioned"]
