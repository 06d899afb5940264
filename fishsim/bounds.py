"""Limits on the size of input. All lie well above real use; docs/batches.md lists them."""

MAX_YEARS = 10_000
MAX_REPLICATES = 10_000_000
MAX_POLICIES = 200
MAX_SCENARIOS = 10_000
MAX_CELLS = 25_000_000
MAX_CLASSES = 200
MAX_WORKERS = 256
MAX_BRANCHES = 100
MAX_NESTING = 16
MAX_FILE_BYTES = 50_000_000
MAX_WORKBOOK_BYTES = 100_000_000  # unpacked
MAX_ASSESSMENT_BYTES = 200_000_000  # a Stock Synthesis report or an R file, unpacked
MAX_TABLE_ROWS = 1_048_576  # as many as a sheet has
MAX_TABLE_COLUMNS = 2_000
MAX_TABLE_CELLS = 5_000_000
MAX_STOCK = 1e100  # beyond this a stock counts as overflowed; its square still fits a float

# Seasons after which a stock that has settled on nothing is left unresolved
BRIEF = 3000  # the least that lets chaos and quasi-periodic motion be recognised
PATIENCE = 12_000
MAX_PATIENCE = 1_000_000
