"""Functions of the running program as detectors, estimators, equalizers and stages."""

import gc
import runpy
import traceback
import weakref
from pathlib import Path

import numpy as np
from helpers import SOURCE, lua, raises, run, zero_forcing

import imlab as im

LINK = im.link(scheme="vblast", tx=2, rx=3, mod="qpsk", nfft=64, cp=12, detector="zf")
FEW = {"snr": [0, 6], "frames": 20, "quiet": True}


def errors(link, **options):
    return list(im.sweep(link, **{**FEW, **options})[0].errors)


def with_detector(function, name="mine", **options):
    return LINK.with_(detector=im.detector(name, function, **options))


def test_a_detector_works_wherever_the_built_in_one_does():
    mine = with_detector(zero_forcing)
    assert errors(mine) == errors(mine, engine="reference") == errors(LINK) > [0, 0]
    frame = mine.frame(snr=0).next_error()
    assert np.array_equal(frame.decided_bits, LINK.frame(0, index=frame.index).run().decided_bits)
    assert "estimate" in frame.explain() and "written in Python" in repr(im.detector("f", max))
    assert im.compare(mine, LINK, snr=0, frames=2).only_a == 0
    assert im.rate(mine, 30, frames=2)[0].rate > 0.9 * LINK.efficiency
    batch = next(im.batches(mine, snr=5, frames=1, outputs=True))
    expected = zero_forcing(batch.y.astype(complex), batch.h.astype(complex), 0, 0)["x"]
    assert np.allclose(batch.detector_estimate, expected)
    rare = im.sweep(mine, snr=40, method="splitting", precision=1, quiet=True)[0][0]
    assert 0.2 < rare.ber / im.theory(LINK, "exact", 40)[0].ber < 5


def test_it_gets_options_and_priors_and_may_call_imlab():
    coded, seen = LINK.with_(code="conv-1/2", iterations=2, detector="mmse-llr"), []

    def detect(y, h, n0, link, prior):
        seen.append((link.options.scale, prior.any()))
        inside = [coded.detect(*one[:2], n0, True, one[2]) for one in zip(y, h, prior)]
        llr = np.array([found.bit_llr for found in inside])
        return {"bits": [found.bits for found in inside], "bit_llr": llr * link.options.scale}

    frame = coded.with_(detector=im.detector("mine", detect, options={"scale": 1})).frame(-3).run()
    assert seen == [(1, False), (1, True)]
    assert np.allclose(frame.bit_llr, coded.frame(-3).run().bit_llr)


def test_an_estimator_and_an_equalizer_count_as_their_files_do():
    piloted = im.link(nfft=64, cp=12, taps=4, estimator="ls", pilot_spacing=4)
    spread = im.link(tx=1, rx=1, nfft=16, cp=6, taps=3, waveform="afdm")
    for link, kind, entry, file in [
        (piloted, "estimator", "estimate", "estimators/dft.py"),
        (spread, "equalizer", "equalize", "equalizers/lmmse.py"),
    ]:
        path, make = Path(SOURCE, "examples", file), getattr(im, kind)
        own, filed = make("own", runpy.run_path(path)[entry]), make("filed", path)
        assert errors(link.with_(**{kind: own})) == errors(link.with_(**{kind: filed})) > [0, 0]


def test_a_stage_gets_the_random_values_that_lua_gets():
    kept = []

    def hiss(samples, random):
        kept.append(random)
        with raises(ValueError, "random.normal"):
            random.normal(1 << 30)
        return samples

    expected = lua("""local hiss = im.stage("hiss", function(samples, random)
          return samples + 0.3 * random.normal(table.unpack(samples.shape)) end)
        return im.sweep{im.link{rx_stage=hiss}, snr={0, 6}, frames=20}[1].errors:table()""")
    stage = im.stage("hiss", lambda samples, random: samples + 0.3 * random.normal(samples.shape))
    assert errors(im.link(rx_stage=stage)) == expected
    im.link(tx_stage=im.stage("large", hiss)).frame(0).run()
    with raises(im.Error, "only while"):
        kept[0].normal(1)


def test_a_codebook_may_come_from_a_function():
    book = im.codebook(lambda bits: [1 - 2 * bit for bit in bits], bits=3)
    assert np.array_equal(np.sign(book[1].real), [1, 1, -1])
    with raises(ZeroDivisionError):
        im.codebook(lambda bits, number: [1 / number], bits=1)


def test_an_exception_arrives_itself_with_its_traceback_and_the_points_so_far():
    problem = KeyError("é\n" * 500)

    def failing(y, h, n0, link):
        if n0 < LINK.n0(3):
            raise problem
        return zero_forcing(y, h, n0, link)

    with raises(KeyError) as caught:
        im.sweep(with_detector(failing), **FEW)
    assert caught[0] is problem
    assert traceback.extract_tb(problem.__traceback__)[-1].name == "failing"
    assert "frame 1" in problem.__notes__[-1]
    (point,) = problem.partial_result[0]
    assert [point.errors] == errors(LINK, snr=0, frames=point.frames)
    with raises(SystemExit):
        im.sweep(with_detector(lambda *_: exit(3)), **FEW)
    assert errors(LINK) > [0, 0]


def test_a_wrong_answer_is_refused():
    for answer, words in [
        (None, "it returned NoneType"),
        ({"x": np.zeros((1, 2))}, "[b][t][n]"),
        ({"x": np.zeros((1,) * 5)}, "5 axes"),
        ({"x": np.full((64, 2, 1), np.nan)}, "nan"),
    ]:
        with raises(im.Error, words):
            with_detector(lambda *_: answer).frame(0).run()
    with raises(im.Error, "put it in a .py file"):
        im.detector("mine", zero_forcing, parallel=True)


def test_a_saved_sweep_goes_on_only_with_the_same_function_and_weights():
    weights, calls = {"offset": np.zeros(1)}, []

    def detect(y, h, n0, link):
        calls.append(n0)
        return zero_forcing(y + weights["offset"], h, n0, link)

    mine = with_detector(detect)
    errors(mine, frames=10, save="kept.json")
    assert errors(mine, save="kept.json") == errors(LINK)
    weights["offset"] += 1e-12  # which changes no decision, so only the fingerprint can tell
    with raises(im.Error, "holds another experiment"):
        errors(mine, save="kept.json")


def test_a_fingerprint_is_the_same_in_the_next_run_of_a_script():
    script = """
        import numpy as np
        class Model:
            def __init__(self): self.names, self.scale = {"a", "b", "c"}, np.ones(2)
            def __call__(self, y, h, n0, link): return {"x": y[:, None, :, 0] * self.scale[0]}
        link = im.link(tx=1, rx=1, detector=im.detector("mine", Model()))
        print(im.sweep(link, snr=0, frames=4, save="again.json", quiet=True)[0][0].seconds)"""
    first = run(script)
    assert first[2] == 0 and run(script) == first
    assert "holds another experiment" in run(script.replace("np.ones(2)", "np.ones(3)"))[1]


def test_closures_of_one_code_are_told_apart():
    def scaled(scale):
        return with_detector(lambda y, h, n0, link: zero_forcing(scale * y, h, n0, link))

    assert scaled(1) == scaled(1) != scaled(-1)


def test_a_function_is_freed_once_nothing_uses_it():
    def detect(*batch):
        return zero_forcing(*batch)

    link, watch = with_detector(detect, "freed"), weakref.ref(detect)
    del detect
    im.detector("freed", zero_forcing)
    assert errors(link) == errors(LINK) and watch()
    del link
    for _ in range(2000):
        im.zeros(10000)
        if not watch():
            break
    gc.collect()
    assert not watch()


def test_pdb_stops_inside_and_can_use_imlab():
    script = """
        outer = im.link(tx=1, rx=1)
        def detect(y, h, n0, link):
            breakpoint()
            return {"x": (y / h[..., 0]).swapaxes(1, 2)}
        print("errors", outer.with_(detector=im.detector("mine", detect)).frame(200).run().errors)
        im.sweep(outer.with_(detector="mine"), snr=0)"""
    output, problems, status = run(script, typed="p y.shape, outer.n0(0) > 0\nc\nq\n")
    assert "((128, 4, 1), True)" in output and "errors 0" in output
    assert output.count("(Pdb)") == 3 and "BdbQuit" in problems and status == 1
