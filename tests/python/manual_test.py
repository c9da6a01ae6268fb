"""The examples of the manual's page on Python run, and print what it says."""

import re
from pathlib import Path

from helpers import SOURCE, run


def test_the_page_runs_from_top_to_bottom():
    page = Path(SOURCE, "docs/python.md").read_text()
    output, errors, status = run("".join(re.findall(r"```python\n(.*?)```", page, re.S)))
    assert status == 0 and "Warning" not in errors, errors
    printed = re.findall(r"```text\n(.*?)```", page, re.S)
    assert printed and all(text in output for text in printed), output
    assert Path("ber.png").read_bytes().startswith(b"\x89PNG")
