"""The package gives what Lua gets, in Python's manner."""

import contextlib
import copy
import inspect
import io
import os
import pickle
import random
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
from helpers import SOURCE, lua, raises, warns

import imlab as im

LINK = im.link(tx=2, rx=3, k=3, mod="qpsk", nfft=64, cp=12)
IN_LUA = 'im.link{tx=2, rx=3, k=3, mod="qpsk", nfft=64, cp=12}'


def test_a_sweep_counts_as_in_lua():
    vblast = LINK.with_(scheme="vblast")
    expected = lua(f"""local link = {IN_LUA}
        local r = im.sweep{{link, link:with{{scheme="vblast"}}, snr={{0, 3, 6}}, frames=40}}
        return {{r[1].errors:table(), r[2].errors:table()}}""")
    for snr in (np.arange(0, 7, 3), range(0, 7, 3), (0, 3.0, np.float32(6)), iter([0, 3, 6])):
        result = im.sweep([LINK, vblast], snr=snr, frames=np.int64(40), quiet=np.True_)
        assert [list(curve.errors) for curve in result] == expected
    assert result[-1][-1].errors == expected[1][2] and result[1].link == vblast
    assert [curve.label for curve in result[::-1]] == [vblast.label, LINK.label]
    assert result[0][0].warning is None and result.stop == {"frames": 40}


def test_a_frames_signals_are_arrays_that_obey_the_model():
    frame = LINK.frame(snr=10)
    assert frame.run() is frame
    frame.noise = 0
    assert np.allclose(frame.y, np.einsum("gnrt,tgn->gnr", frame.h, frame.x))
    assert not (frame.bits ^ frame.decided_bits).any()
    noise = np.random.default_rng(1).normal(size=frame.noise.shape[::-1]).T * 1j
    assert np.array_equal(frame.set(noise=noise).noise, noise)
    assert np.array_equal(frame.set(noise=None).noise, LINK.frame(snr=10).run().noise)
    with raises(ValueError, "read-only"):
        frame.noise[0, 0] = 0


def test_arrays_come_back_as_they_went():
    generator = np.random.default_rng(2)
    for _ in range(40):
        shape = generator.integers(1, 5, generator.integers(1, 5))
        given = generator.normal(size=shape) * 100 + 1j * generator.normal(size=shape)
        given = [given, given.real, given.real.astype(np.int16), given.astype(np.complex64)][_ % 4]
        for form in (given, given.T, given[::-1], given.tolist()):
            assert np.array_equal(im.array(form), form)
    large = generator.normal(size=(4, 1 << 16))
    assert np.allclose(im.fft(large), np.fft.fft(large))
    q, r = im.qr([[3, 1j], [4, 2]])
    assert np.allclose(q @ r, [[3, 1j], [4, 2]]) and im.math.sqrt(-4) == 2j
    masked = np.ma.masked_equal([0.1, 0, 0.01], 0)
    assert list(im.curve([0, 1, 2], masked, label="é\n").snr) == [0, 2]


def test_antennas_and_subblocks_count_from_0():
    frame = LINK.frame(snr=0).run()
    wrong = np.argwhere((frame.bits != frame.decided_bits).any(axis=-1))
    assert len(wrong) > 2
    assert sorted((m.antenna, m.subblock) for m in frame.mistakes) == list(map(tuple, wrong))
    assert np.array_equal(frame.inspect(0).y, frame.y[0])
    assert frame.explain(1, subblock=4) == lua(f"return {IN_LUA}:frame{{snr=0}}:explain(2, 5)")
    assert sorted(frame.set(detector="mmse-llr-osic").inspect(3).order) == [0, 1]
    with raises(im.Error, "subblock = 16 is not allowed; use a whole number from 0 to 15"):
        frame.inspect(16)
    with raises(im.Error, "rx = 3", "from 0 to 2"):
        frame.plot("channel", rx=3)
    point = im.sweep(LINK, snr=8, frames=60, quiet=True)[0][0]
    assert [point.frame(0).index, point.frame(1).index] == point.failing[:2]
    found = im.compare(LINK, LINK.with_(detector="ml"), snr=0, frames=1)
    at = found.antenna, found.subblock
    assert (found.a.decided_bits[at] != found.b.decided_bits[at]).any()


def test_so_do_a_tables_rows_and_subcarriers():
    rows = [[0, 2], [1, 3], [0, 3], [1, 2]]  # the paper's Table I
    assert list(im.lut.paper(4, 2)) == rows == list(im.lut(np.array(rows))) == list(im.lut(*rows))
    frame = im.link(lut=rows[::-1]).frame(snr=0).run()
    for bits, x in zip(frame.bits[0], frame.x[0]):
        assert list(np.flatnonzero(x)) == rows[::-1][2 * bits[0] + bits[1]]
    assert im.link().best_pattern([0.1, 3, -2, 5]) == [1, 3]
    table = im.lut(rows)
    kept = copy.deepcopy(table)
    table[-1] = (0, 1)
    assert list(table.swap(0, 3)) == [[0, 1], [1, 3], [0, 3], [0, 2]] and list(kept) == rows
    with warns("from 1"):
        assert list(im.lut(np.array(rows) + 1)) == rows
    assert list(im.lut([[1], [2]], n=3)) == [[1], [2]]
    varied = im.sweep(im.link(), snr=0, frames=1, vary={"lut": [rows, rows[::-1]]}, quiet=True)
    assert list(varied[1].link.table) == rows[::-1]
    assert im.codebook(np.eye(4), index_bits=[1]).index_bits == [1]


def test_none_unsets_a_parameter():
    clipped = LINK.with_(backoff=6)
    assert clipped.with_(backoff=None) == LINK != clipped and LINK.backoff is None
    varied = im.sweep(LINK, snr=0, frames=1, seed=None, vary={"backoff": [None, 6]}, quiet=True)
    assert [curve.link.backoff for curve in varied] == [None, 6]
    assert len({LINK, clipped, LINK.with_()}) == 2 and LINK.interleave is True


def test_functions_of_several_forms_take_each():
    assert im.link({"tx": 3}).tx == 3 and LINK.frame(7).snr == 7 and LINK.options == {}
    assert im.constellation([1, 1j, -1, -1j]).size == im.constellation("qpsk").size == 4
    assert im.complexity(LINK)["zf"] == dict(im.complexity(LINK, LINK.with_(rx=4))[0])["zf"]
    assert im.theory(LINK, "ml-bound", esn0=[9])[0].esn0 == 9 and im.spectrum(LINK)[0].pairs > 0
    falling = im.curve([0, 10, 20], [1e-1, 1e-3, 1e-5], "a")
    assert np.isclose(falling.diversity(from_=0, to=20), 2) and falling.snr_at(1e-9) is None
    assert np.isclose(im.gain(falling, im.curve(snr=[3, 13], ber=[0.1, 1e-3]), 1e-2)[0], 3)
    im.plot([1, 2], np.array([1, 4]), file="xy.gp", title="squares")
    im.figure(falling, [falling, {"title": "second", "styles": {0: {"label": "b"}}}], file="2.gp")
    assert "squares" in Path("xy.gp").read_text() and "second" in Path("2.gp").read_text()


def test_errors_have_imlabs_message():
    with raises(im.Error) as caught:
        im.link(tx=0)
    assert str(caught[0]) == lua("return select(2, pcall(im.link, {tx=0}))")
    result = im.sweep(LINK, snr=0, frames=1, quiet=True)
    for kind, words, action in [
        (im.Error, 'did you mean "frames"', lambda: im.sweep(LINK, snr=0, frmes=1)),
        (im.Error, 'did you mean "snr"', lambda: LINK.n0(snrr=0)),
        (im.Error, "not 2", lambda: LINK.n0(1, 2)),
        (im.Error, "snr twice", lambda: LINK.n0(1, snr=2)),
        (im.Error, "run it further", lambda: LINK.frame(snr=0).y),
        (im.Error, "link.with_(tx=...)", lambda: setattr(LINK, "tx", 1)),
        (im.Error, "cannot be changed", lambda: setattr(result[0][0], "ber", 1)),
        (im.Error, "5 axes", lambda: im.fft(np.zeros((1,) * 5))),
        (AttributeError, 'did you mean "efficiency"', lambda: LINK.eficiency),
        (AttributeError, 'did you mean "errors"', lambda: result[0][0].erors),
        (IndexError, "this result has 0 to 0", lambda: result[1]),
        (TypeError, "cannot take <object", lambda: im.link(tx=object())),
        (TypeError, "cannot be pickled", lambda: pickle.dumps(LINK)),
    ]:
        with raises(kind, words):
            action()


def test_no_arguments_end_imlab():
    random.seed(3)
    ring = []
    ring.append(ring)
    frame = LINK.frame(snr=0)
    values = [None, -1, 2, 0.5, float("nan"), 1 << 70, 1j, True, "", "a\0\udcff", b"\xff", [], {}]
    values += [[None], [[1], 2], {0: 1}, {"lut": [[]]}, ring, np.zeros(0), np.eye(2), LINK, frame]
    functions = [getattr(im, name) for name in [*im.__all__, "range", "complex"]]
    functions += [getattr(frame, name) for name in ("run", "set", "explain", "plot", "inspect")]
    for function in filter(inspect.isroutine, functions):
        keys = [*inspect.signature(function).parameters, "unknown"]
        for _ in range(12):
            named = {key: random.choice(values) for key in random.sample(keys, random.randrange(2))}
            with contextlib.suppress(im.Error, im.ImlabWarning):
                with contextlib.redirect_stdout(io.StringIO()):
                    function(*random.sample(values, random.randrange(3)), **named)
    assert frame.snr in (0, -1, 2, 0.5)


def test_warnings_are_pythons_and_point_at_the_caller():
    with warns("OFDM symbols interfere") as caught:
        im.link(cp=2)
    assert (caught[0].category, caught[0].filename) == (im.ImlabWarning, __file__)
    with raises(im.ImlabWarning, "cp = 3"):
        im.link(cp=3)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()) as printed:
        im.sweep(LINK, snr=0, frames=1)
    assert "95 % interval" in printed.getvalue()


def test_paths_follow_pythons_folder():
    result = im.sweep(LINK, snr=[0, 5], frames=5, quiet=True)
    link = im.link(estimator="ls", nfft=64, cp=12)
    link.transmit(Path("air.sigmf-meta"), frames=3, quiet=True)
    recording = im.receive("air.sigmf-meta", link)
    Path("a b\udcff").mkdir()
    os.chdir("a b\udcff")
    try:
        result.save(Path("run.json"))
        assert np.array_equal(im.load(Path.cwd() / "run.json")[0].ber, result[0].ber)
        assert (recording.frame(0).index, recording.frame(2).run().errors) == (1, 0)
    finally:
        os.chdir("..")


def test_a_result_is_a_data_frame():
    result = im.sweep(LINK, snr=[0, 5], frames=5, vary={"rx": [2, 4]}, quiet=True)
    table = result.to_pandas()
    assert list(table.rx) == [2, 2, 4, 4] and list(table.snr) == [0, 5, 0, 5]
    assert np.array_equal(table.errors / table.bits, [*result[0].ber, *result[1].ber])
    assert table.errors.dtype.kind == "i" and not table.dc_null.any()
    assert list(im.curve([0], [0.1], "mine").to_pandas()) == ["label", "snr", "ber", "kind"]


def test_batches_are_what_a_file_would_hold():
    piloted = LINK.with_(estimator="ls", pilot_spacing=4)
    for link, options in ((LINK, {"outputs": True}), (piloted, {"grids": True})):
        im.dataset("all.npz", link, snr=5, frames=6, quiet=True, **options)
        first, second = im.batches(link, snr=5, frames=3, count=2, **options)
        with np.load("all.npz") as file:
            assert set(file) - set(first) == {"about"}
            for name in ("y", "h", "n0"):
                assert first[name].dtype == file[name].dtype
                assert np.array_equal(np.concatenate([first[name], second[name]]), file[name])


def test_every_function_and_class_is_there_with_its_help():
    names = lua('return require("imlab.util.check").sorted_keys(im)')
    assert set(names) <= set(dir(im)) and len(names) > 30 and "range" not in im.__all__
    for path in Path(SOURCE, "lua/imlab").rglob("*.lua"):
        for name in re.findall(r'value\.class\("(\w+)"', path.read_text()):
            assert name == "workspace" or name.capitalize() in dir(im), name
    assert all(getattr(im, name).__doc__ for name in names if callable(getattr(im, name)))
    assert "frame_errors   goal" in im.sweep.__doc__ and "link.with_" not in im.Link.with_.__doc__
    assert {"min_ber", "vary"} < set(inspect.signature(im.sweep).parameters)
    assert {"with_", "efficiency", "doppler"} < set(dir(LINK)) and "[g][n][r]" in im.Frame.y.__doc__
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        im.help("doppler")
    assert "Hz" in printed.getvalue()


def test_the_stubs_and_the_version_are_up_to_date():
    command = [os.environ["IMLAB"], SOURCE + "/tools/stubs.lua"]
    stubs = Path(SOURCE, "python/imlab/__init__.pyi").read_text()
    assert subprocess.check_output(command, text=True) == stubs, "run tools/stubs.lua"
    assert f'version = "{im.__version__}"' in Path(SOURCE, "pyproject.toml").read_text()
