import os
from pathlib import Path

from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, max_examples=25, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# Commands that the tests start must run this checkout, from whatever folder.
os.environ["PYTHONPATH"] = str(Path(__file__).parent.parent)
