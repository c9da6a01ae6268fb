"""type_findings.py FINDINGS EXEMPT: prints lua-language-server's findings in files not exempt."""

import json
import os
import sys
from urllib.parse import unquote, urlparse


def main(findings_path: str, exempt_path: str) -> int:
    with open(exempt_path, encoding="utf-8") as listed:
        exempt = {line.strip() for line in listed if not line.startswith("#")}
    problems = [
        f"{exempt_path}: {path} is gone; list it under its new path, if it has one"
        for path in sorted(exempt)
        if not os.path.isfile(path)
    ]
    with open(findings_path, encoding="utf-8") as findings:
        by_file = json.load(findings) or {}
    for uri, found in sorted(by_file.items()):
        path = os.path.relpath(os.path.realpath(unquote(urlparse(uri).path)))
        for finding in [] if path in exempt else found:
            line = finding["range"]["start"]["line"] + 1
            problems.append(f"{path}:{line}: {finding['message']} [{finding['code']}]")
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
