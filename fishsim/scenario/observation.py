"""The settings of the observation model."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from fishsim.policies.index import Hyperstability, Index, SampleSize
from fishsim.policies.length_sampling import LengthSampling
from fishsim.spec import Deviation, Spec


class ObservationModel(Spec):
    """What data the stock gives. The error and bias of the survey are in `[uncertainty]`."""

    sample_size: SampleSize | None = None
    """The effective number of fish aged in the survey; by default all."""
    hyperstability: Hyperstability = 0.0
    """Surveys and indices follow the stock to the power 1 − this, which hides a fall."""
    catch_error: Deviation = 0.0
    """Error in the reported catch."""
    catch_class_error: Deviation | list[Deviation] = 0.0
    """Separate error in the number caught at each age."""
    catch_sample_size: SampleSize | None = None
    """The effective number of fish aged in the catch; by default all."""
    index: Annotated[list[Index], Field(max_length=50)] = Field(default_factory=list)
    """Indices of abundance. If there is none, the survey serves as one."""
    lengths: LengthSampling | None = None
    """The lengths of the catch; not measured if not given."""

    @model_validator(mode="after")
    def _told_apart(self) -> Self:
        for name, count in Counter(index.name for index in self.index).items():
            if count > 1:
                raise ValueError(f"{count} indices are called '{name}'; give each its own name")
        return self

    @property
    def random(self) -> bool:
        of_indices = (i.error or i.class_error or i.sample_size or i.missing % 1 for i in self.index)
        of_catch = self.catch_error, self.catch_class_error, self.catch_sample_size
        of_lengths = self.lengths and (self.lengths.error or self.lengths.sample_size)
        return any([self.sample_size, *of_catch, of_lengths, *of_indices])


class AssessmentError(Spec):
    """The errors of a shortcut assessment, which adds them to the true stock instead of fitting a model."""

    error: Deviation = 0.2
    """Error common to all classes."""
    bias: Annotated[float, Field(gt=-1, le=100)] = 0.0
    """The share by which the assessment overstates the stock."""
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.4
    """Correlation of the common error between seasons."""
    class_error: Deviation | list[Deviation] = 0.0
    """Separate error of each class or age."""
