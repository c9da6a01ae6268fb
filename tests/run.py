"""run.py FILE: runs a suite's functions test_*, and prints "ok" or "not ok" for each."""

import os
import runpy
import sys
import traceback
import warnings

source = os.environ["IMLAB_SOURCE"]
os.environ["PYTHONPATH"] = source + "/python"
os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
sys.path[:0] = [source + "/python", os.path.dirname(sys.argv[1])]

failures = 0
for name, test in runpy.run_path(sys.argv[1]).items():
    if name.startswith("test_"):
        title = name[len("test_"):].replace("_", " ")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", UserWarning)
                test()
            print("\nok -", title, flush=True)
        except BaseException:
            failures += 1
            print("\nnot ok -", title, "\n# " + traceback.format_exc().replace("\n", "\n# "))

# The sanitizers give their findings in the program's status.
if "imlab" in sys.modules:
    program = sys.modules["imlab._session"].current().program
    program.close()
    failures += program.process.returncode != 0
sys.exit(failures > 0)
