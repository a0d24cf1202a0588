"""The largest inputs that inpnet accepts. Past one of these it refuses at once, and says which."""

MAX_FILE_BYTES = 1024**3
MAX_LINE_LENGTH = 10_000_000  # characters: a year's pattern at 1-minute steps fits on one line
MAX_ELEMENTS = 10_000_000  # nodes and links together
MAX_PERIODS = 10_000_000  # solved times in one run
MAX_RESULT_VALUES = 500_000_000  # report times × (nodes + links)
MAX_STEP_ROWS = 10_000_000  # in all the tables of a classical method's iterations
MAX_SECONDS = 3_600_000_000_000  # in any time or step: 1e9 hours, which a double holds exactly
MAX_COUNT = 10**15  # in an option that counts iterations
