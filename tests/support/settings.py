"""The real settings, on a data folder that lasts for one test run."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("PERMSURE_")]:
    del os.environ[name]
os.environ.pop("DATABASE_URL", None)
os.environ.pop("REDIS_URL", None)
os.environ["PERMSURE_DATA_DIR"] = tempfile.mkdtemp(prefix="permsure-tests-")
atexit.register(shutil.rmtree, os.environ["PERMSURE_DATA_DIR"], ignore_errors=True)

from webapp.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
