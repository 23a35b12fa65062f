"""Settings shared by the unit tests, the doctests and nbval."""

import os

from hypothesis import settings

# A progress bar appears only when work is slow, so no stored output may hold one.
os.environ["TQDM_DISABLE"] = "1"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, database=None
)
settings.load_profile("seeded")


def pytest_collectstart(collector):
    """Compare the plain-text twin of a figure or table, which is what is stored."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)
