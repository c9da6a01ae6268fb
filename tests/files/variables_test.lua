-- Variables and curves in .mat and .npz files that Octave, SciPy and NumPy wrote.
local t = require "support"

local function python(source)
  return t.succeeds(
    "/usr/bin/python3 "
      .. t.write("check.py", "import numpy as np, scipy.io, scipy.sparse\n" .. source)
  )
end

local function octave(source)
  return t.succeeds("octave-cli --no-history --norc " .. t.write("check.m", source))
end

local function points_of(curve)
  local numbers = {}
  for _, point in ipairs(curve) do
    table.move({ point.snr or -point.esn0, point.ber or -point.fer }, 1, 2, #numbers + 1, numbers)
  end
  return numbers
end

t.test("im.curve takes any two lists or arrays, and refuses what is no curve", function()
  local expected = { 0, 0.1, 10, 0.001 }
  t.equal(
    points_of(im.curve { snr = { 0, 5, 10 }, ber = im.array { 0.1, 1, 0.001 } * 1 }),
    { 0, 0.1, 5, 1, 10, 0.001 }
  )
  t.equal(points_of(im.curve(im.array { { 0 }, { 5 }, { 10 } }, { 0.1, 0 / 0, 0.001 })), expected)
  t.near(im.curve({ 0, 10 }, { 0.1, 0.001 }, "mine"):snr_at(0.01), 5, 1e-12)
  t.fails(function() im.curve({ 0, 5 }, { 0.1 }) end, "snr has 2 values and ber has 1")
  t.fails(function() im.curve({ 0, 0 }, { 0.1, 0.2 }) end, "0 twice")
  t.fails(function() im.curve({ 0 }, { -1 }) end, "ber[1] = -1")
  t.fails(function() im.curve { snr = { 0 }, esn0 = { 0 }, ber = { 0.1 } } end, "snr or esn0")
end)

t.test("structs and cells load as tables, and the curves in them are found", function()
  octave [[EbN0dB = [0 5 10]; BER = [0.1 0.01 0.001; 0.2 0.05 0.01]'; nt = 4;
    runs(1).snr = [1 2]; runs(1).ber = [0.3 0.2]; runs(1).name = "ML";
    runs(2).snr = [3 4]; runs(2).ber = [0.1 0.05]; runs(2).name = "ZF";
    other.EsN0 = [6 7]; other.fer = {[0.9 0.8], [], [0.7 0.6]}; words = ["ab"; "cd"];
    save -v7 packed.mat EbN0dB BER nt runs other words; save -v6 plain.mat EbN0dB BER nt runs other words]]
  for _, path in ipairs { "packed.mat", "plain.mat" } do
    local file, found = im.load(path), {}
    t.equal(
      { file.runs[2].name, file.other.fer[2], file.other.fer[3][2], file.words },
      { "ZF", false, 0.6, { "ab", "cd" } }
    )
    for _, curve in ipairs(im.load(path, {})) do
      found[curve.label] = points_of(curve)
    end
    t.equal(found, {
      ["BER 1"] = { 0, 0.1, 5, 0.01, 10, 0.001 },
      ["BER 2"] = { 0, 0.2, 5, 0.05, 10, 0.01 },
      ML = { 1, 0.3, 2, 0.2 },
      ZF = { 3, 0.1, 4, 0.05 },
      ["other.fer[1]"] = { -6, -0.9, -7, -0.8 },
      ["other.fer[3]"] = { -6, -0.7, -7, -0.6 },
    })
    t.contains(
      im.load(path, {}),
      "runs[2].ber is BER, over runs[2].snr as Eb/N0",
      "passed over: nt"
    )
  end
  t.equal(
    points_of(im.load("plain.mat", { snr = "runs[1].snr", ber = "other.fer[3]" })[1]),
    { 1, 0.7, 2, 0.6 }
  )
  t.fails(function() im.load("plain.mat", { ber = "runs.ber" }) end, '"runs[1].ber"')
end)

t.test("what could be read two ways is refused", function()
  im.save("square.mat", { snr = { 0, 5 }, ber = { { 0.1, 0.2 }, { 0.3, 0.4 } } })
  t.fails(function() im.load("square.mat", {}) end, "rows or columns")
  im.save("two.mat", { snr_1 = { 0, 5 }, snr_2 = { 1, 6 }, ber = { 0.1, 0.2 } })
  t.fails(function() im.load("two.mat", {}) end, "snr_1 and snr_2 could both")
end)

t.test("an .npz loads, compressed or not, and a damaged one is refused", function()
  python [[arrays = dict(snr_db=np.array([0, 5]), ber=np.array([0.125, 0.01]), note=np.array("text"))
np.savez("plain.npz", **arrays); np.savez_compressed("packed.npz", **arrays)]]
  for _, path in ipairs { "plain.npz", "packed.npz" } do
    t.equal(im.load(path).ber:table(), { 0.125, 0.01 })
    t.equal(points_of(im.load(path, {})[1]), { 0, 0.125, 5, 0.01 })
    t.contains(im.load(path, {}), "passed over: note (its dtype")
    t.fails(function() im.load(t.write("cut.npz", t.read(path):sub(1, -40))) end, "cut short")
  end
  local changed = t.read("plain.npz")
    :gsub((string.pack("d", 0.125):gsub("%p", "%%%0")), string.pack("d", 0.25))
  t.fails(function() im.load(t.write("changed.npz", changed)) end, "damaged, in ber.npy")
end)

--- A level 5 element.
local function element(kind, data)
  return string.pack("I4I4", kind, #data) .. data .. ("\0"):rep(-#data % 8)
end

t.test("a variable that cannot be taken is passed over by name, and the rest load", function()
  python [[scipy.io.savemat("odd.mat", dict(
    a=1.5, thin=scipy.sparse.eye(3).tocsc(), deep=np.ones((2,) * 5), none=np.zeros((0, 3)),
    thing=scipy.io.matlab.MatlabObject(np.zeros((1, 1), dtype=[("f", float)]), "inline"),
    s=dict(thin=scipy.sparse.eye(2).tocsc(), kept=2.5), z=3.5))]]
  -- A string or a table of today's MATLAB: flags, name, type system, class, and a matrix.
  local object = element(
    14,
    element(6, string.pack("I4I4", 17, 0))
      .. element(1, "modern")
      .. element(1, "MCOS")
      .. element(1, "string")
      .. element(14, "")
  )
  local content = t.read("odd.mat")
  t.write("odd.mat", content:sub(1, 128) .. object .. content:sub(129))
  local output, errors = t.run 'show(im.load "odd.mat")'
  t.equal(output, "{a = 1.5, s = {kept = 2.5}, z = 3.5}\n")
  t.contains(
    errors,
    "thin (it is sparse)",
    "deep (the array has 5 dimensions",
    "none (it is empty)",
    "thing (it is an object",
    "modern (it is an object",
    "s.thin"
  )
end)

t.test("text keeps its accents and emoji, to and from SciPy and Octave", function()
  local texts = { accents = "Zürich – ünï", emoji = "ML \u{1f680} fast" }
  im.save("ours.mat", texts)
  t.equal(im.load("ours.mat"), texts)
  im.sweep { im.link { label = texts.emoji }, snr = 0, frames = 1 }:save("result.mat")
  t.equal(
    python [[file = scipy.io.loadmat("ours.mat", simplify_cells=True)
print(file["accents"], file["emoji"], scipy.io.loadmat("result.mat", simplify_cells=True)["curves"]["label"])
scipy.io.savemat("scipy.mat", {key: file[key] for key in ["accents", "emoji"]})]],
    ("%s %s %s\n"):format(texts.accents, texts.emoji, texts.emoji)
  )
  t.equal(im.load("scipy.mat"), texts)
  t.equal(
    octave [[load ours.mat; printf("%s|%s", accents, emoji); save -v7 octave.mat accents emoji]],
    texts.accents .. "|" .. texts.emoji
  )
  t.equal(im.load("octave.mat"), texts)
end)

t.test("an array of more than four axes loses those of length 1", function()
  python [[a = np.arange(24.0).reshape(2, 1, 3, 1, 1, 4, 1)
np.save("c.npy", a); np.save("f.npy", np.asfortranarray(a)); scipy.io.savemat("a.mat", dict(a=a))]]
  for _, array in ipairs { im.load "c.npy", im.load "f.npy", im.load("a.mat").a } do
    t.equal(array, im.array(im.range(0, 23)):reshape(2, 3, 4))
  end
end)

t.test("an HDF5 file loads as h5py shows it, and never reaches into another file", function()
  python [[import h5py
with h5py.File("other.h5", "w") as f: f["secret"] = 1.0
with h5py.File("a.h5", "w") as f:
    f.create_dataset("run/H", data=(np.arange(6).reshape(2, 3) * (1 + 2j)).astype("c8"), compression="gzip")
    f["half"], f["flags"], f["n"] = np.array([0.5, 2], "f2"), np.array([True, False]), 7
    f["name"], f["names"], f["none"] = "Zürich", np.array([b"ab", b"c"]), np.zeros((0, 2))
    f["far"], f["records"] = h5py.ExternalLink("other.h5", "/secret"), np.zeros(2, "f8,i4")
    f.create_dataset("raw", (4,), "u1", external=[("check.py", 0, 4)])
    f.create_dataset("fast", data=np.ones(99), compression="lzf")
    f["run/again"] = f["run"] ]]
  local file
  local said = t.warnings(function() file = im.load "a.h5" end)
  t.equal(file.run.H, im.array { { 0, 1, 2 }, { 3, 4, 5 } } * im.complex(1, 2))
  t.equal(
    { file.half:table(), file.flags:table(), file.n, file.name, file.names },
    { { 0.5, 2 }, { 1, 0 }, 7, "Zürich", { "ab", "c" } }
  )
  t.contains(
    said,
    "far (it is damaged, or a link",
    "raw (its data lies in another",
    "lzf",
    "records ("
  )
  t.contains(said, "none (it is empty)", "nested too deep")
  t.fails(function() im.load(t.write("cut.h5", t.read("a.h5"):sub(1, -99))) end, "cut short")
end)

t.test("a .mat of version 7.3 from hdf5storage or h5py loads as one of version 5 does", function()
  python [[import hdf5storage, h5py
runs = np.array([(np.array([ [1.0, 2] ]), "ML"), (np.array([ [3.0, 4] ]), "ZF")], [("snr", "O"), ("name", "O")])
cell = np.empty(2, object); cell[:] = [np.array([ [1.0], [2] ]), "b"]
data = dict(H=np.arange(24.0).reshape(2, 3, 4) * 1j, s=dict(x=1.5, on=np.array([True, False])), c=cell,
    runs=runs, word="Zürich")
hdf5storage.savemat("new.mat", data, store_python_metadata=False); scipy.io.savemat("old.mat", data)
with h5py.File("own.mat", "w", userblock_size=512) as f:
    f["a"], f["b"] = np.arange(6.0).reshape(2, 3).T, np.ones((1, 2))
    f["a"].attrs["MATLAB_class"], f["b"].attrs["MATLAB_class"] = np.bytes_("double"), "double"
open("own.mat", "r+b").write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")]]
  t.equal(im.load "new.mat", im.load "old.mat")
  t.equal(im.load "own.mat", { a = im.array { { 0, 1, 2 }, { 3, 4, 5 } }, b = im.array { 1, 1 } })
end)

t.test(
  "variable finds an array in a struct, a cell or a group, and stacks those of a list",
  function()
    octave [[s.H = [1 2; 3 4; 5 6]; c = {[1 2], [3 4], [5 6]}; s.n = 2;
    for i = 1:3, r(i).H = c{i}; end
    save -v7 inner.mat s c r; save -v7 alone.mat s]]
    python 'import h5py; h5py.File("inner.h5", "w")["a/b/H"] = [[1, 2], [3, 4], [5, 6]]'
    local function taps(path, variable)
      local channel =
        im.channel { taps = path, variable = variable, axes = "draw tap", normalise = false }
      return im.link { tx = 1, rx = 1, channel = channel }
        :frame { snr = 0, index = 2 }
        :run().taps.re
        :reshape(2)
        :table()
    end
    for _, variable in ipairs { "s.H", "c", "r.H" } do
      t.equal(taps("inner.mat", variable), { 3, 4 }, variable)
    end
    t.equal(
      { taps "alone.mat", taps("inner.h5", "/a/b/H"), taps "inner.h5" },
      { { 3, 4 }, { 3, 4 }, { 3, 4 } }
    )
    for _, variable in ipairs { "c{3}", "c[3]", "r(3).H" } do
      t.equal(
        im.channel { taps = "inner.mat", variable = variable, normalise = false }.powers,
        { 25, 36 }
      )
    end
    t.fails(function() taps("inner.mat", "s.h") end, '"s.h"', '"s.H"')
  end
)

t.test("a small file cannot unpack to a huge one", function()
  python [[import h5py
zeros = np.zeros(1 << 24, np.uint8); np.savez_compressed("bomb.npz", a=zeros, b=zeros)
with h5py.File("bomb.h5", "w") as f:
    for name in "ab": f.create_dataset(name, (3 << 22,), "u1", chunks=True)]]
  t.fails(function() im.load "bomb.npz" end, "33554432 elements", "limit", "numpy.savez")
  t.contains(t.warnings(function() im.load "bomb.h5" end), "b (the file passes the limit")
end)

t.test("single numbers are no curve, unless a list holds them, and NaN drops a point", function()
  octave [[snr = [0 5 NaN]; ber = [0.1 NaN NaN; 0.2 0.05 NaN]; target_ber = 1e-5; snr_max = 20; unset = NaN;
    for i = 1:2, p(i).snr = i; p(i).ber = 1 / 4 ^ i; end
    save -v7 work.mat snr ber target_ber snr_max unset
    save -v7 only.mat target_ber snr_max; save -v7 p.mat p]]
  local work = im.load("work.mat", {})
  t.equal({ #work, points_of(work[1]), points_of(work[2]) }, { 2, { 0, 0.1 }, { 0, 0.2, 5, 0.05 } })
  t.fails(function() im.load("only.mat", {}) end, "single numbers are no curve")
  t.equal(points_of(im.load("only.mat", { ber = "target_ber" })[1]), { 20, 1e-5 })
  local gathered = im.load("p.mat", {})
  t.equal({ #gathered, points_of(gathered[1]) }, { 1, { 1, 0.25, 2, 0.0625 } })
  octave "snr = [0 5]; ber_a = [0.1 NaN]; ber_b = [NaN NaN]; save -v7 gap.mat snr ber_a ber_b"
  t.equal(#im.load("gap.mat", {}), 1)
end)
