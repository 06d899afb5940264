"""The names of catch options."""

from fishsim.evaluation.catch_options import Basis


def basis_name(basis: Basis, year: int) -> str:
    """`year` is that of the advice."""
    if basis.value is not None:
        name = "Status quo" if basis.policy is None else f"“{basis.policy}”"
        return f"{name} {basis.value - 1:+.0%}".replace(" -", " −")
    return {
        "zero": "No fishing",
        "status-quo": "Status quo (the last catch)",
        "fmsy": "Fishing at FMSY",
        "policy": f"Policy: {basis.policy}",
        "limit": f"Stock at the limit in {year + 1}",
        "bmsy": f"Stock at BMSY in {year + 1}",
    }[basis.kind]
