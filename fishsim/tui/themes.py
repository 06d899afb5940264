"""The two colour schemes. Plots take their inks from these too."""

from textual.theme import Theme

DARK = Theme(
    name="sea-dark",
    primary="#5cb3e6",
    secondary="#7fd1b9",
    accent="#f2b75c",
    warning="#e8c15a",
    error="#f2777a",
    success="#7fd18a",
    foreground="#dbe5ec",
    background="#0f1a23",
    surface="#162532",
    panel="#20364a",
    dark=True,
    variables={"rule": "#3d566c", "footer-background": "#20364a", "block-cursor-foreground": "#0f1a23"},
)
LIGHT = Theme(
    name="sea-light",
    primary="#0b5e96",
    secondary="#0d7460",
    accent="#a85400",
    warning="#856100",
    error="#b3261e",
    success="#1e7030",
    foreground="#16232e",
    background="#fbfcfd",
    surface="#eef3f7",
    panel="#d9e5ee",
    dark=False,
    variables={"rule": "#a3b6c5", "footer-background": "#d9e5ee", "block-cursor-foreground": "#fbfcfd"},
)
