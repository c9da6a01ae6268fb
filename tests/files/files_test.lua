-- Results and arrays on disk, also against real NumPy and Octave.
local t = require "support"

local function python(source)
  return t.succeeds(
    "/usr/bin/python3 " .. t.write("check.py", "import numpy as np, csv, json\n" .. source)
  )
end

local function octave(source)
  return t.succeeds("octave-cli --no-history --norc " .. t.write("check.m", source))
end

local LABEL = '=cmd|"a",b;\n ünï'
local custom = im.link {
  n = 5,
  nfft = 40,
  lut = { { 1, 5 }, { 2, 3 } },
  label = LABEL,
  csi_q = 2.5,
  mod = im.constellation { { 1, 0.1 }, { -0.3, 1 } },
  channel = im.channel { delays_ns = { 0, 130.5 }, powers_db = { 0, -3 } },
}
local result = im.sweep {
  custom,
  im.link { nfft = 64, code = "conv-2/3" },
  snr = { 0, 7.25 },
  frames = 20,
  seed = math.maxinteger,
}

t.test("a result loads back whole from every format, and reruns", function()
  for _, path in ipairs { "r.json", "r.csv", "r.MAT" } do
    result:save(path)
    local loaded = im.load(path)
    t.equal(t.counts(loaded), t.counts(result))
    t.equal(
      { loaded[1].label, loaded.seed, loaded.stop, loaded[2][2].ber_high },
      { LABEL, math.maxinteger, { frames = 20 }, result[2][2].ber_high }
    )
    t.equal(loaded[1].link, custom)
    t.equal(loaded[1][1]:frame().errors, result[1][1]:frame().errors)
    t.equal(
      t.counts(im.sweep {
        loaded[1].link,
        loaded[2].link,
        snr = loaded.snr,
        seed = loaded.seed,
        frames = loaded.stop.frames,
      }),
      t.counts(result)
    )
  end
end)

t.test("theory and rate curves save too", function()
  for _, path in ipairs { "c.json", "c.csv", "c.mat" } do
    local bound, rate =
      im.theory(im.link {}, "ml-bound", { 0, 10 }), im.rate(im.link {}, 5, { frames = 5 })
    bound:save(path)
    t.equal(im.load(path)[1][2].ber, bound[2].ber)
    rate:save(path)
    t.equal(im.load(path)[1][1].rate, rate[1].rate)
  end
end)

t.test("files of format version 1 still open, and their counts still reproduce", function()
  for _, extension in ipairs { "json", "csv", "mat" } do
    local old = im.load(t.source .. "/tests/data/result-v1." .. extension)
    t.equal(
      { #old, old[1].label, old[1].link.table[2], old[2].link.code, old[2][2].snr },
      { 2, "own table", { 2, 3 }, "conv-2/3", 7.25 }
    )
    t.equal(
      t.counts(im.sweep {
        old[1].link,
        old[2].link,
        snr = old.snr,
        seed = old.seed,
        frames = old.stop.frames,
      }),
      t.counts(old)
    )
  end
  local rate = im.load(t.source .. "/tests/data/rate-v1.json")[1]
  t.equal({ rate.kind, rate[2].snr, rate[2].frames }, { "rate", 10, 5 })
  local frame = t.data("frame-v1.lua")
  t.equal({ frame.stage, frame.index, frame.link.mod, frame.noise:norm() }, { "fft", 3, "qpsk", 0 })
  t.fails(
    function() im.load(t.write("new.json", '{"format": "imlab-result", "version": 8}')) end,
    "version 8"
  )
end)

t.test("files of format version 2 open, and their counts still reproduce", function()
  for _, extension in ipairs { "json", "csv", "mat" } do
    local old = im.load(t.source .. "/tests/data/result-v2." .. extension)
    t.equal({ old[2].link.receiver_noise, old[3].link.receiver_noise }, { "total", "thermal" })
    local again = im.sweep {
      old[1].link,
      old[2].link,
      old[3].link,
      snr = old.snr,
      seed = old.seed,
      frames = old.stop.frames,
    }
    t.equal(t.counts(again), t.counts(old))
  end
  t.equal(t.data("frame-v2.lua").link.receiver_noise, "total")
end)

t.test("files of format version 3 open, and their counts still reproduce", function()
  for _, extension in ipairs { "json", "csv", "mat" } do
    local old = im.load(t.source .. "/tests/data/result-v3." .. extension)
    t.equal({ old[1].link.scheme[2][2].im, old[2].link.dc_null, old[2][1].esn0 }, { 1, true, 5 })
    local again = im.sweep { old[1].link, old[2].link, esn0 = old.esn0, frames = old.stop.frames }
    t.equal({ t.counts(again), again[2][1].ser }, { t.counts(old), old[2][1].ser })
  end
end)

t.test("files of format version 4 open, and their counts still reproduce", function()
  t.write("draws-v4.npy", t.read(t.source .. "/tests/data/draws-v4.npy"))
  for _, extension in ipairs { "json", "csv", "mat" } do
    local old = im.load(t.source .. "/tests/data/result-v4." .. extension)
    t.equal(
      { old[1].link.channel.draws, old[2].link.backoff, old[3].link.rx_stage },
      { 3, 0, "same" }
    )
    local staged = old[3].link:with { rx_stage = im.stage("other", function(x) return x end) }
    local again =
      im.sweep { old[1].link, old[2].link, staged, snr = old.snr, frames = old.stop.frames }
    t.equal({ t.counts(again), again[1][1].by_run }, { t.counts(old), old[1][1].by_run })
  end
end)

t.test("files of format version 7 open, and their experiments find nothing left to do", function()
  local link = im.link { nfft = 16, cp = 4, taps = 2 }
  local function copied(name) return t.write(name, t.read(t.source .. "/tests/data/" .. name)) end
  for _, extension in ipairs { "json", "csv", "mat" } do
    local path = copied("result-v7." .. extension)
    local old = im.load(path)
    t.equal({ old.varied, old[2].link.doppler }, { { "doppler" }, 900 })
    t.equal(
      t.counts(im.sweep { link, snr = 5, frames = 20, vary = { doppler = { 0, 900 } } }),
      t.counts(old)
    )
    path = copied("required-v7." .. extension)
    old = im.load(path)
    local again =
      im.required_snr { link, ber = 0.02, within = 1, vary = { csi_error = { 0, 1 } }, save = path }
    t.equal({ again[1][1].seconds, again[2].reason }, { old[1][1].seconds, assert(old[2].reason) })
    t.near(again[1][1].snr, old[1][1].snr, 1e-9)
    old = im.load(copied("pilots-v7." .. extension))
    t.near(im.sweep({ old[1].link, snr = 5, frames = 20 })[1].mse_high, old[1].mse_high, 1e-6)
    old = im.load(copied("papr-v7." .. extension))
    t.equal(im.papr { link, frames = 10 }[1].ccdf, old[1].ccdf)
  end
end)

t.test("a version 1 frame script keeps its receiver, however it is run", function()
  local path = t.source .. "/tests/data/frame-v1-doppler.lua"
  for _, frame in ipairs { dofile(path), loadfile(path)(), load(t.read(path))() } do
    t.equal(frame.detector_n0, frame.n0)
    t.near(frame.bit_llr[1][1][1], -41401.6744048, 1e-6) -- as imlab 1.0.0 printed it
  end
  t.write("stdin.lua", (t.read(path):gsub("return frame", "print(link.receiver_noise)")))
  t.contains(t.succeeds(t.program .. " < stdin.lua"), "\nthermal\n")
  local link = dofile(path).link
  for _, noise in ipairs { "total", "thermal" } do
    link:with { receiver_noise = noise }:frame { snr = 0 }:save("again.lua")
    t.equal(dofile("again.lua").link.receiver_noise, noise)
  end
end)

t.test("a version 1 sweep goes on where the receiver's noise makes no difference", function()
  local old = im.load(t.write("v1.json", t.read(t.source .. "/tests/data/result-v1.json")))
  t.equal({ old[1].link.receiver_noise, old[2].link.receiver_noise }, { "thermal", "thermal" })
  local function resume(second)
    local first = old[1].link:with { receiver_noise = "total" }
    return im.sweep { first, second, snr = old.snr, seed = old.seed, frames = 30, save = "v1.json" }
  end
  t.equal(resume(old[2].link)[1][1].frames, 30)
  t.equal(#im.load("v1.json"), 2)
  t.equal(im.load("v1.json")[2].link.receiver_noise, "thermal")
  resume(old[2].link:with { receiver_noise = "total" }) -- Here it does differ: a third link.
  t.equal(#im.load("v1.json"), 3)
end)

t.test(
  "Python reads the JSON and the CSV, where a label is no formula",
  function()
    t.equal(
      python [[
rows = list(csv.DictReader(open("r.csv", newline="", encoding="utf-8")))
saved = json.load(open("r.json"))
print(len(rows), rows[0]["label"] == "'" + saved["curves"][0]["label"],
      rows[3]["errors"], saved["curves"][1]["table"][0])]],
      ("4 True %d [1, 3]\n"):format(result[2][2].errors)
    )
  end
)

t.test("Octave reads a result and a frame", function()
  result:save("r.mat")
  local frame = im.link { rx = 3 }:frame { snr = 5 }:run()
  frame:save("frame.mat")
  local output = octave [[load r.mat; load frame.mat
    printf("%d %g %s|%s|%.12g", ...
           curves(2).errors(2), curves(1).snr(2), curves(1).label, mat2str(size(h)), imag(h(7, 2, 3, 1)))]]
  t.equal(
    output,
    ("%d 7.25 %s|[128 4 3 2]|%.12g"):format(result[2][2].errors, LABEL, frame.h[7][2][3][1].im)
  )
end)

local counting = im.array(im.range(0, 23)):reshape(2, 3, 4)

t.test("NumPy's files load, in every type and order", function()
  local names = python [[
for t in ["<f8", ">f8", "<f4", "<c16", "<c8", ">c8", "<i8", ">i2", "u1"]:
    for order in "CF":
        a = np.arange(24).reshape(2, 3, 4) * (1 - 2j if "c" in t else -1 if "i" in t else 1)
        name = t.strip("<").replace(">", "big") + order
        np.save(name, np.asarray(a, dtype=t, order=order))
        print(name)
np.lib.format.write_array(open("v2.npy", "wb"), np.array([True, False]), version=(2, 0))
np.save("scalar", 2.5); np.save("text", ["a"]); np.save("nan", [np.nan]); np.savez("zip", a=1)]]
  for name in names:gmatch("%S+") do
    t.near(
      im.load(name .. ".npy"),
      counting * (name:find("c") and im.complex(1, -2) or name:find("i%d") and -1 or 1),
      0,
      name
    )
  end
  t.equal({ im.load("v2.npy"):table(), im.load("scalar.npy") }, { { 1, 0 }, 2.5 })
  t.fails(function() im.load("text.npy") end, "text.npy", "dtype")
  t.fails(function() im.load(t.write("zip.npy", t.read("zip.npz"))) end, ".npz")
  t.fails(function() im.fft(im.load("nan.npy")) end, "nan")
end)

t.test("NumPy reads our arrays", function()
  counting:save("real.npy")
  im.save("complex.npy", counting * im.complex(0, 1))
  t.equal(
    python [[a = np.arange(24).reshape(2, 3, 4)
print((np.load("real.npy") == a).all(), (np.load("complex.npy") == 1j * a).all(), np.load("real.npy").dtype)]],
    "True True float64\n"
  )
end)

t.test("Octave's files load, and our detector runs on them", function()
  octave [[a = permute(reshape(0:23, 4, 3, 2), [3 2 1]); z = single(a * (1 - 2i));
    i16 = int16(-a); v = [1; 2; 3]; s.x = 1;
    y = [0.1; 1; 0; -1]; h = ones(4, 1, 1); n0 = 0.1;
    save -v6 plain.mat a z i16 v s y h n0; save -v7 packed.mat a z i16 v s y h n0; save text.mat a]]
  for _, path in ipairs { "plain.mat", "packed.mat" } do
    local file = im.load(path)
    t.equal(file.a, counting)
    t.equal(file.z, counting * im.complex(1, -2))
    t.equal(file.i16, -counting)
    t.equal(file.v:table(), { 1, 2, 3 })
    t.equal(
      im.link { tx = 1, rx = 1 }:detect { y = file.y, h = file.h, n0 = file.n0 }.bits,
      { "0101" }
    )
  end
  t.fails(function() im.load("text.mat") end, "save -v7")
end)

t.test("a saved frame is a script that restores it", function()
  local frame = custom:frame { snr = 3.5, seed = 9, index = 4 }:run("detect")
  frame.noise = frame.noise * math.pi
  frame:save("frame.lua")
  local restored = dofile("frame.lua")
  t.equal(restored.link, custom)
  t.equal({ restored.stage, restored.link.label }, { "detect", LABEL })
  t.equal(restored.llr, frame.llr)
  t.equal(current.frame, restored)
end)

t.test("a failed save is a clear error, and leaves the old file as it was", function()
  t.write("old.json", "precious")
  t.write("full.lua", 'im.sweep{im.link{}, snr=im.range(0, 9), frames=1}:save("old.json")')
  local _, errors, status = t.shell(("ulimit -f 1; %s --quiet full.lua"):format(t.program))
  t.contains(errors, "cannot write old.json", "too large")
  t.equal(
    { status, t.read("old.json"), (t.shell("ls -A | grep -c tmp$")) },
    { 1, "precious", "0\n" }
  )
  t.fails(function() result:save("missing/r.json") end, "missing/r.json", "No such file")
  t.fails(function() result:save("r.xlsx") end, "r.xlsx", ".json, .csv, .mat")
end)

t.test("saving keeps symbolic links, dangling ones too, and hard links", function()
  t.succeeds("mkdir far && ln -s ../near.json far/first.json && ln -s far/first.json second.json")
  result:save("second.json")
  t.equal(t.succeeds("readlink second.json far/first.json"), "far/first.json\n../near.json\n")
  t.succeeds("ln near.json twin.json")
  result[1]:save("twin.json")
  t.equal({ #im.load("near.json"), (t.shell("ls -A | grep -c tmp$")) }, { 1, "0\n" })
  t.succeeds("ln -s loop.json loop.json")
  t.fails(function() result:save("loop.json") end, "loop.json", "symbolic links")
end)

t.test("saving keeps a file's permissions and its owner", function()
  local is_root = t.succeeds("id -u") == "0\n" -- only root can give a file away
  result:save("theirs.json")
  t.succeeds("chmod 646 theirs.json" .. (is_root and " && chown 1234:4321 theirs.json" or ""))
  local before = t.succeeds("stat -c '%a %u %g' theirs.json")
  t.write("one.lua", 'im.load("theirs.json")[1]:save("theirs.json")')
  for _, as in ipairs { "", is_root and "setpriv --bounding-set=-chown " or nil } do
    t.succeeds(as .. t.program .. " one.lua")
    t.equal(
      { t.succeeds("stat -c '%a %u %g' theirs.json"), #im.load("theirs.json") },
      { before, 1 }
    )
  end
end)

t.test("a file name is only a name", function()
  local path = "|touch pwned; `touch pwned` $(x) '.json"
  result:save(path)
  t.equal({ #im.load(path), t.exists("pwned") }, { 2, false })
end)

t.test("a later save removes the draft of a killed run, but not that of a running one", function()
  t.succeeds("mkdir drafts")
  local function drafts() return select(2, t.succeeds("ls -A drafts"):gsub("%.imlab%-draft", "")) end
  t.write(
    "long.lua",
    [[im.dataset("drafts/big.npz", im.link{rx_stage = im.stage("wait", function(samples)
      io.open("begun", "w"):close()
      while true do end
    end)}, {snr = 0, frames = 9})]]
  )
  local pid, wait = t.background(t.program .. " long.lua")
  t.eventually(function() return t.exists("begun") end)
  t.run('im.save("drafts/small.npy", {1})')
  local while_running = drafts()
  t.succeeds("kill -9 " .. pid)
  wait()
  t.equal({ while_running, drafts() }, { 1, 1 })
  t.run('im.save("drafts/small.npy", {1})')
  t.equal(t.succeeds("ls -A drafts"), "small.npy\n")
end)
