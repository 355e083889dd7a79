import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public reference databases, which is not part of the project."""
    folder = os.environ.get("LJNET_TEST_DATA")
    if not folder:
        pytest.skip("LJNET_TEST_DATA is not set to the folder of reference databases")
    return Path(folder).resolve()
