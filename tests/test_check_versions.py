"""`make versions-check` is not part of CI, so a renamed test could break it unseen."""

import re
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parent / "check_versions.sh"


def test_the_tests_that_it_names_exist():
    named = re.findall(r"tests/[\w/]+\.py[^'\s]*", SCRIPT.read_text("utf-8"))
    assert named
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", *named]
    collected = subprocess.run(command, cwd=SCRIPT.parents[1], capture_output=True, text=True, check=False)
    assert collected.returncode == 0, collected.stdout + collected.stderr
