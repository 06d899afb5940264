"""What is attainable: the catch of the best possible rule with perfect information, in the same years."""

from fishsim.evaluation.metrics import YARDSTICK
from fishsim.evaluation.tally import tally_block
from fishsim.policies.escapement import BestPossible
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates


def has_attainable(scenario: Scenario) -> bool:
    """Whether the best possible rule can be solved, which needs one class and an unchanging environment."""
    return len(scenario.model.classes) == 1 and not scenario.environment


def attainable_catch(scenario: Scenario) -> float:
    """The best possible rule's mean catch a season, over the first replicates."""
    perfect = scenario.with_perfect_information()
    replicates = range(min(distinct_replicates(scenario), YARDSTICK))
    return float(tally_block(perfect, [BestPossible(stock_year="data")], replicates)["catches"].mean())
