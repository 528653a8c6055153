import re

from tests.files import ROOT


def names_in(*paths):
    text = "".join((ROOT / path).read_text("utf-8") for path in paths)
    return set(re.findall(r"\b(?:RCM_[A-Z_]+|(?:DATABASE|REDIS|EMAIL)_URL|[A-Z]+_PASSWORD)\b", text))


def test_the_manual_names_every_setting_and_no_other():
    read = names_in("rcm_site/settings.py", "rcm_site/data_dir.py")
    assert read == names_in("docs/running.md")
    assert read | names_in("docker-compose.yml") == read | names_in("docs/deployment.md")
