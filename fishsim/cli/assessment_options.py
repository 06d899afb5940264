"""The flags that supply what the files of an age-based assessment leave unsaid."""

from typing import Annotated

import typer

M = Annotated[
    str | None,
    typer.Option("--m", metavar="M,M...", help="Natural mortality: one value, or one for each age."),
]
Maturity = Annotated[
    str | None, typer.Option("--maturity", metavar="P,P...", help="The share mature at each age.")
]
FBeforeSpawning = Annotated[
    float | None, typer.Option("--f-before-spawning", metavar="SHARE", help="The share of F before spawning.")
]
MBeforeSpawning = Annotated[
    float | None, typer.Option("--m-before-spawning", metavar="SHARE", help="The share of M before spawning.")
]
Weights = Annotated[str | None, typer.Option("--weights", metavar="kg|g", help="The unit of weights at age.")]
LastYear = Annotated[
    int | None,
    typer.Option(
        "--last-year", metavar="YEAR", help="The last year of data. The advice is for two years later."
    ),
]
