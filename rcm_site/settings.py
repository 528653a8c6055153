"""Settings. Those read from the environment are listed in docs/running.md."""

from pathlib import Path

import environ

from rcm_site import data_dir

env = environ.Env()

DATA_DIR = data_dir.locate()
SECRET_KEY = env.str("RCM_SECRET_KEY", "") or data_dir.secret_key(DATA_DIR)
_package = Path(__file__).resolve().parent
CONTENT_DIR = _package if (_package / "templates").is_dir() else _package.parent

PRODUCT_APPS = [
    "apps.tables",
    "apps.studies",
    "apps.grids",
    "apps.jobs",
    "apps.assets",
    "apps.questionnaires",
    "apps.petrinets",
    "apps.lifedata",
    "apps.faulttrees",
    "apps.monitoring",
    "apps.fmeca",
    "apps.sil",
    "apps.strategies",
    "apps.plans",
    "apps.reports",
]
INSTALLED_APPS = [*PRODUCT_APPS]
