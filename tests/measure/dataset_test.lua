-- im.dataset, against the reference engine's frames, as imlab, NumPy, SciPy and Octave read it.
local t = require "support"
local Terminal = require "terminal"

local function check_frame(data, first_row, frame)
  frame:run()
  for g = 1, frame.link.subblocks do
    local row = first_row + g - 1
    for _, name in ipairs { "y", "h" } do
      local expected = frame[name][g]
      t.near(
        im.array { data[name][row] }:reshape(table.unpack(expected.shape)),
        expected,
        1e-4,
        name
      )
    end
    local bits = im.array { data.bits[row] }
      :reshape(frame.link.streams, frame.link.p1 + frame.link.p2)
    for stream = 1, frame.link.streams do
      t.equal(bits[stream], frame.bits[stream][g])
    end
    t.near(
      im.array { data.n0[row], data.detector_n0[row], data.snr[row] },
      { frame.n0, frame.detector_n0, frame.snr },
      1e-12
    )
  end
end

for _, extension in ipairs { "npz", "mat" } do
  t.test("a ." .. extension .. " holds the frames that stepping shows", function()
    for _, link in ipairs {
      im.link { tx = 2, rx = 3, n = 8, k = 5, mod = "16qam", nfft = 168, symbols = 2 },
      im.link { scheme = "sm", tx = 4, nfft = 21, csi_error = 0.1 },
      im.link { scheme = "alamouti", nfft = 17 },
      im.link { nfft = 64, code = "conv-1/2" },
      im.link { nfft = 64, doppler = 300, estimator = "ls" },
    } do
      t.each_engine(function(engine)
        im.dataset(
          "d." .. extension,
          link,
          { snr = { 3, 12 }, frames = 3, seed = 7, engine = engine }
        )
        local data = im.load("d." .. extension)
        t.equal(#data.h, 6 * link.subblocks)
        for _, index in ipairs { 1, 3, 4, 6 } do
          local frame = link:frame { snr = index <= 3 and 3 or 12, seed = 7, index = index }
          check_frame(data, (index - 1) * link.subblocks + 1, frame)
        end
      end)
    end
  end)

  t.test(
    "a ." .. extension .. " that is written in many pieces ends with the right frame",
    function()
      local link = im.link { tx = 4, rx = 4 }
      im.dataset("d." .. extension, link, { esn0 = 9, frames = 61 })
      check_frame(
        im.load("d." .. extension),
        60 * 128 + 1,
        link:frame { esn0 = 9, seed = 0, index = 61 }
      )
    end
  )

  t.test("version 1 of the ." .. extension .. " opens", function()
    local data = im.load(t.source .. "/tests/data/dataset-v1." .. extension)
    t.contains(data.about, '"format":"imlab-dataset"', '"version":1')
    check_frame(data, 3, im.link { nfft = 8, taps = 2 }:frame { snr = 10, seed = 0, index = 2 })
  end)
end

t.test("NumPy, SciPy and Octave read it, and find y = H x plus noise of variance n0", function()
  local link = im.link { tx = 2, rx = 3, k = 3, mod = "qpsk" }
  im.dataset("d.npz", link, { snr = 5, frames = 100 })
  im.dataset("d.mat", link, { snr = 5, frames = 100 })
  local output = t.succeeds("/usr/bin/python3 " .. t.write(
    "read.py",
    [[
import json, zipfile, numpy as np, scipy.io
assert zipfile.ZipFile("d.npz").testzip() is None
d, m = np.load("d.npz"), scipy.io.loadmat("d.mat")
assert all(np.array_equal(d[name], m[name].reshape(d[name].shape)) for name in d if name != "about")
x = d["words"][d["bits"] @ 2 ** np.arange(8)[::-1] ]
noise = d["y"] - np.einsum("bnrt,btn->bnr", d["h"], x)
print(np.mean(abs(noise) ** 2) / d["n0"][0], json.loads(d["about"].item())["link"]["rx"], d["h"].dtype)
]]
  ))
  t.near(tonumber(output:match("%S+")), 1, 4 / math.sqrt(100 * 512 * 3))
  t.contains(output, " 3 complex64")
  local show =
    [[load d.mat; printf("%d ", size(h), size(bits)); printf("%f", imag(h(129, 2, 3, 1)))]]
  output = t.succeeds("octave-cli --no-history --eval " .. t.quote(show))
  t.contains(output, "12800 4 3 2 12800 2 8 ")
  t.near(
    tonumber(output:match("%S+$")),
    link:frame({ snr = 5, seed = 0, index = 2 }):run().h[1][2][3][1].im,
    1e-4
  )
end)

t.test("a .mat whose arrays would be too large for MATLAB has them in parts", function()
  local growing, link = require "imlab.files.growing", im.link { nfft = 16, taps = 2 }
  local most = growing.MOST_MAT_BYTES
  growing.MOST_MAT_BYTES = 3 * 16 * 4 * 8 -- the H of three frames
  im.dataset("parts.mat", link, { snr = { 0, 9 }, frames = 4 })
  growing.MOST_MAT_BYTES = most
  local data = im.load("parts.mat")
  t.equal({ #data.h_1, #data.h_2, #data.h_3, data.h, data.h_4 }, { 12, 12, 8 })
  for index = 1, 8 do
    local part = setmetatable(
      {},
      { __index = function(_, name) return data[name .. "_" .. (index + 2) // 3] end }
    )
    check_frame(
      part,
      (index - 1) % 3 * 4 + 1,
      link:frame { snr = index <= 4 and 0 or 9, seed = 0, index = index }
    )
  end
end)

t.test("bad requests are refused before anything is written", function()
  local link = im.link {}
  t.fails(function() im.dataset("bad.csv", link, { snr = 0, frames = 1 }) end, ".npz, .mat")
  t.fails(function() im.dataset("bad.npz", link, { snr = 0 }) end, "frames is missing")
  t.fails(function() im.dataset("bad.npz", {}, { snr = 0, frames = 1 }) end, "link = a table")
  t.fails(function() im.dataset("bad.mat", link, { snr = 0, frames = 1e9 }) end, "fill 1 TB")
  t.fails(function() im.dataset("bad.npz", link, { snr = 0, frames = 1e10 }) end, "GB free")
  t.fails(function() im.dataset("bad.npz", link, { snr = 0, frames = 1e12 }) end, "fill 1000 TB")
  t.lacks(t.succeeds("ls -A"), "bad")
  t.lacks(t.succeeds("ls -A"), ".tmp")
end)

t.test("it shows its progress, and after Ctrl-C the old file is as it was", function()
  t.write("kept.npz", "old")
  local terminal <close> = Terminal.open(t.program)
  terminal:expect("imlab>")
  terminal:type(
    'im.dataset("kept.npz", im.link{doppler=300, nfft=4, taps=1, cp=1}, {snr=0, frames=3e6})'
  )
  terminal:expect("writing kept.npz: ", "% done")
  terminal:press("C-c"):expect("interrupted")
  t.equal(t.read("kept.npz"), "old")
  t.lacks(t.succeeds("ls -A"), ".tmp")
end)

t.test("the example's network comes within half a decibel of ML", function()
  local output = t.succeeds(t.program .. " --quiet --example learned")
  t.near(tonumber(output:match("is (%S+) dB behind ML")), 0.25, 0.25)
  assert(t.read("learned.png"):find("^\137PNG"))
end)

t.test("grids hold what an estimator gets, and the true H", function()
  local seen = {}
  local function record(y, pilots, _, link)
    seen[#seen + 1] = { y = y, pilots = pilots }
    return im.zeros(#y, link.used, link.rx, link.tx)
  end
  local link = im.link {
    nfft = 16,
    used = 12,
    rx = 3,
    taps = 2,
    cp = 2,
    pilot_spacing = 5,
    pilot_period = 2,
    cfo = 300,
  }
  local frame = link
    :with({ estimator = im.estimator("record", record) })
    :frame({ snr = 9, seed = 0, index = 4 })
    :run()
  t.write(
    "pick.py",
    [[
import sys, numpy as np, scipy.io
d = np.load(sys.argv[1]) if sys.argv[1].endswith("npz") else scipy.io.loadmat(sys.argv[1])
assert d["h"].shape == (4, 3, 12, 3, 2) and d["snr"].ravel().tolist() == [3, 3, 9, 9]
np.savez("last.npz", y=d["y"][3], h=d["h"][3], pilots=d["pilots"], data=d["data"])
]]
  )
  for _, path in ipairs { "grids.npz", "grids.mat" } do
    im.dataset(path, link, { snr = { 3, 9 }, frames = 2, grids = true })
    t.succeeds("python3 pick.py " .. path)
    local last = im.load("last.npz")
    t.near(last.y, seen[1].y, 1e-5)
    t.near(last.pilots, seen[1].pilots, 1e-12)
    t.near(last.h[3], frame.turned_h:slice(35, 46), 1e-5)
    t.equal(last.data[1]:table(), { 0, 0, 1, 1, 1, 0, 0, 1, 0, 0, 0, 0 })
  end
  t.fails(
    function() im.dataset("d.npz", im.link {}, { snr = 0, frames = 1, grids = true }) end,
    "pilot_spacing"
  )
end)
