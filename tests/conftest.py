import os

from hypothesis import HealthCheck, settings

# The tests are small jobs, but it is the machine code that they must try, in subprocesses too.
os.environ["INPNET_COMPILE"] = "always"

# The same examples on every run. The first may wait for the solver to compile, so none is timed.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
# For a longer hunt with fresh examples: pytest --hypothesis-profile=thorough
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1000
)
settings.load_profile("seeded")
