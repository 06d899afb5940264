"""The terms of the terminal UI, for its help and details."""

from fishsim.play.forecast import FUTURES, HORIZON
from fishsim.wording.preview import GROUP
from fishsim.wording.regimes import GLOSSARY

INTRO = (
    "You manage a fishery. Each season a standing policy advises a catch. Follow it, or decide otherwise and "
    "watch the preview; nothing happens until you press space. Catch much, and keep the stock from collapse."
)
TERMS = {
    "Spawning stock": "The fish that breed (SSB). Levels and risks refer to it in a model that tells young "
    "fish from adults. Where some fishing comes before spawning, this season's is that under the advice.",
    "Stock, biomass": "Takes its place in other models: all the fish that can be caught, before the season's"
    " catch. A surplus-production model calls it biomass.",
    "Survey": "The manager's measure of the stock. It may be noisy, biased and late.",
    "Estimate": "The stock as the advice reads it: the survey itself, or what an assessment makes of the "
    "data. A new assessment may revise earlier years too.",
    "Quota": "The catch allowed. The fleet may take somewhat more or less.",
    "Pressure": "How hard the stock is fished: the percentage of the estimate that the quota takes or, on a "
    "stock with ages, F.",
    "F": "Fishing mortality: the yearly rate at which fishing kills the main ages. By itself F = 0.1 kills "
    "10% of them, and F = 0.7 half.",
    "MSY": "The greatest catch that can be taken year after year. BMSY is the stock that gives it, and FMSY "
    "the pressure. All three depend on which classes are fished.",
    "Unfished": "The long-run mean of the stock with no fishing.",
    "Limit": "The level that the stock should seldom fall below (Blim); usually a fifth of the unfished.",
    "Collapse": "The stock's mean over a few seasons is very low: usually three seasons, and under a tenth "
    f"of the unfished stock. {GROUP} marks the risk of one species or spawning group, where that is higher.",
    "Future": "One run of good and bad years, survey errors and all else that is left to chance.",
    "Preview": f"Your decision and then the standing policy, in up to {FUTURES} futures, none of them the "
    "one you will meet. The line is their median; the shading holds half and nine tenths.",
    "Risk of collapse": "The share of those futures in which the stock collapses in the rest of the game (or "
    f"in {HORIZON} seasons, if that is longer), or is then heading for collapse.",
    "Catch options": "Other quotas for this season. Each has the risk of collapse if you take it once and "
    "then go back to the policy, and if you keep that same amount in every season.",
    "Moratorium": "No regular catch until it is lifted. Setting a pressure or quota lifts yours too.",
    "Branch": "Another line of decisions from an earlier year, through the same weather.",
    "Standards": "The goal in figures: what a policy must meet before its catch counts. "
    "✓ marks one that meets them all.",
    "Long term": "Usually the second half of the seasons, but for the last few, in which a policy could take "
    "fish and never pay for it.",
    "Swing": "How much the catch changes between seasons, as a share of it.",
    "Prob3": "The chance of being below the limit, in the worst season. Usually 5% is the most "
    "that is accepted.",
    "Kobe green": "The share of seasons with the stock at or above BMSY and fishing at or below FMSY.",
    "End stock": "What the last season leaves. ! marks one below the limit, and ✗ one below the collapse"
    " level; that “ends low”, though too late to count as a collapse.",
    "Closed": "Seasons with no quota.",
    "Income": "The value of all catches, with later ones discounted.",
    "Realistic": "Until the last season is played, everything shown is worked out from the data.",
}
REGIME_TERMS = {term[0].upper() + term[1:]: meaning for term, meaning in GLOSSARY.items()}
