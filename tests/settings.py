import os
import tempfile

os.environ["RCM_DATA_DIR"] = os.environ.get("RCM_TEST_DATA_DIR") or tempfile.mkdtemp(prefix="rcm-tests-")

from rcm_site.settings import *  # noqa: F403
