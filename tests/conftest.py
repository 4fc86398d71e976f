import os
from pathlib import Path

import pytest
from hypothesis import settings

for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache of converted problems."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    os.environ["ADAPTAL_CACHE"] = str(shared / "cache")


@pytest.fixture(scope="session")
def reference():
    """The folder of outside reference data, which the project does not ship."""
    folder = os.environ.get("ADAPTAL_REFERENCE")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ADAPTAL_REFERENCE to the folder of reference data")
    return Path(folder)
