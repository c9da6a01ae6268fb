"""imlab in a real Jupyter kernel."""

import atexit
import base64
import json
import re
from pathlib import Path

from helpers import SOURCE, children, eventually, is_running
from jupyter_client.manager import KernelManager

MANAGER = KernelManager(transport="ipc", ip="kernel")
MANAGER.start_kernel()
atexit.register(lambda: MANAGER.has_kernel and MANAGER.shutdown_kernel(now=True))
CLIENT = MANAGER.blocking_client()
CLIENT.start_channels()
CLIENT.wait_for_ready(200)


def execute(code, stop_if=lambda outputs: False, error=None):
    """A cell's outputs, each with its `type`. The stop button is pressed once `stop_if` holds."""
    outputs, pressed = [], []

    def keep(message):
        if message["msg_type"] not in ("status", "execute_input"):
            outputs.append({"type": message["msg_type"], "data": {}, **message["content"]})
        if not pressed and stop_if(outputs):
            pressed.append(MANAGER.interrupt_kernel())

    reply = CLIENT.execute_interactive(code, output_hook=keep, timeout=400, stop_on_error=False)
    assert reply["content"].get("ename") == error, "\n".join(reply["content"].get("traceback", []))
    return outputs


def shown(outputs, kind):
    return [output["data"][kind] for output in outputs if kind in output["data"]]


def printed(outputs):
    return "".join(output.get("text", "") for output in outputs)


def test_the_example_steps_sweeps_trains_and_sweeps_again():
    cells = json.loads(Path(SOURCE, "examples/notebook.ipynb").read_text())["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    outputs = [output for source in sources for output in execute(source)]
    page = "".join(shown(outputs, "text/html"))
    assert "<b>1x2 IM (4,2) QPSK ml</b>" in page and "stage 2 of 12: map" in page
    assert "<th>BER</th>" in page and "Warning" not in printed(outputs)
    first = [output for output in outputs if output["type"] == "display_data"]
    pictures = [base64.b64decode(png) for png in shown(first, "image/png")]
    assert len(pictures) == 3 and all(png.startswith(b"\x89PNG") for png in pictures)
    # The other built-in rule is 3 dB behind, and an untrained network never gets there.
    assert -0.5 < float(re.search(r"network is (\S+) dB behind", printed(outputs))[1]) < 1


def test_a_sweep_shows_itself_live_and_the_stop_button_keeps_its_points():
    def is_live(outputs):
        return len(shown(outputs, "image/png")) > 1 and len(shown(outputs, "text/html")) > 1

    endless = "im.sweep(im.link(), snr=[0, 5], frames=10**12)"
    outputs = execute(f"import imlab as im\nr = {endless}\n{endless}", is_live, "KeyboardInterrupt")
    bars = shown(outputs, "text/html")
    assert "<progress" in bars[0] and "% done" in bars[-2] and bars[-1] == ""
    assert [output["type"] for output in outputs].count("display_data") == 2
    assert "keeps its points so far" in printed(outputs)
    after = "again = im.sweep(r[0].link, snr=0, frames=2)\n"
    after += "print(r[0][0].stop, r[0][0].frames > 0, again[0].frames)"
    assert printed(execute(after)) == "interrupted True [2.]\n"


def test_only_what_is_asked_for_is_drawn():
    sweep = "r = im.sweep(im.link(), snr=[0, 5], frames=2, %s)"
    assert not execute(sweep % "quiet=True") and not execute("r.plot(file='unseen.png')")
    assert len(shown(execute(sweep % "quiet=True, plot=True"), "image/png")) == 1
    assert "Bit error rate" in printed(execute("r.plot(mode='text')"))


def test_a_label_stays_text():
    labelled = "link = im.link(label='<script>&')"
    for value in ("link", "im.sweep(link, snr=0, frames=1, quiet=True)", "im.complexity([link])"):
        (page,) = shown(execute(f"{labelled}\n{value}"), "text/html")
        assert "&lt;script&gt;&amp;" in page and "<script" not in page


def test_tab_and_the_question_mark_work():
    for typed, expected in [("link.wi", "with_"), ("im.sweep(link, min_", "min_ber=")]:
        matches = CLIENT.complete(typed, reply=True, timeout=200)["content"]["matches"]
        assert any(match.endswith(expected) for match in matches), matches
    found = CLIENT.inspect("im.sweep", reply=True, timeout=200)["content"]["data"]["text/plain"]
    assert "Measures the BER" in found


def test_imlab_ends_with_the_kernel():
    pids = children(int(printed(execute("import os; print(os.getpid())"))))
    MANAGER.shutdown_kernel(now=True)
    assert pids
    eventually(lambda: not any(map(is_running, pids)))
