"""Short ways to make scenarios and run them."""

from typer.testing import CliRunner

from fishsim.cli.main import app
from fishsim.evaluation.compare import compare
from fishsim.scenario.loading import from_table
from fishsim.simulation.trajectories import simulate

SCHAEFER = {"kind": "surplus-production", "r": 0.4, "K": 1000}
CYCLING = {"kind": "fecundity-limited", "r": 35, "rho": 0.85, "v": 0.1}
NOISE = {"process": 0.2, "observation": 0.2, "implementation": 0.1}


def scenario(*policies, model=SCHAEFER, **keys):
    return from_table({"model": model, "policy": list(policies), "replicates": 1, "years": 20} | keys)


def run(policy, **keys):
    made = scenario(policy, **keys)
    return simulate(made, made.policy[0])


def metrics(policy, **keys):
    return compare([scenario(policy, **keys)]).scenarios[0].policies[0].metrics


def fraction(u, **keys):
    return {"kind": "constant-fraction", "u": u} | keys


def quota(catch, **keys):
    return {"kind": "constant-catch", "catch": catch} | keys


def cli(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
