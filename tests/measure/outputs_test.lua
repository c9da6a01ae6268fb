-- A detector's values as test vectors, in datasets and saved frames.
local t = require "support"

local link = im.link { tx = 2, rx = 3, k = 3, mod = "qpsk", nfft = 16, taps = 2 }

t.test(
  "a dataset's outputs follow from exactly its y and h, in NumPy and in MATLAB's order",
  function()
    for _, path in ipairs { "vectors.npz", "vectors.mat" } do
      im.dataset(path, link, { snr = { 0, 9 }, frames = 3, outputs = true })
    end
    t.write(
      "check.py",
      [[import json, numpy as np, scipy.io
d, m = np.load("vectors.npz"), scipy.io.loadmat("vectors.mat")
y, h, n0 = d["y"].astype(complex), d["h"].astype(complex), d["detector_n0"]
g = h.conj().swapaxes(2, 3)
w = np.linalg.solve(g @ h + (n0 / 0.75)[:, None, None, None] * np.eye(2), g)
print(abs(w - d["detector_filter"]).max() < 1e-12)
print(abs((w @ y[..., None])[..., 0].swapaxes(1, 2) - d["detector_estimate"]).max() < 1e-12)
names = [name for name in d.files if name.startswith("detector_")]
print(all(np.array_equal(d[name].squeeze(), m[name].squeeze()) for name in names), len(names) > 5)
about = json.loads(d["about"].item())
print(d["detector_bit_llr"].shape, 0 < (d["detector_bits"] != d["bits"]).mean() < 0.2)
print(about["version"], about["link"]["detector"])]]
    )
    t.equal(t.succeeds("python3 check.py"), "True\nTrue\nTrue True\n(24, 2, 8) True\n2 mmse-llr\n")
  end
)

t.test(
  "a saved frame has its detector's values for each subblock, also before it has run",
  function()
    link:frame({ snr = 5 }):save("vectors.mat", { outputs = true })
    local saved = im.load("vectors.mat")
    for g = 1, link.subblocks do
      local alone =
        link:detect { y = saved.y[g], h = saved.h[g], n0 = saved.detector_n0, soft = true }
      for _, name in ipairs { "filter", "estimate", "llr", "bit_llr" } do
        t.near(saved["detector_" .. name][g], alone[name], 1e-12, name)
      end
    end
    t.fails(function() link:frame({ snr = 5 }):save("a.lua", { outputs = true }) end, ".mat")
  end
)

local function exposing(values)
  return link:with {
    detector = im.detector("mine", function(y, h, n0)
      local answer = values(y)
      answer.bits = link:detect({ y = y, h = h, n0 = n0 }).bits
      return answer
    end),
  }
end

t.test("a user's own values are saved, unless they cannot make an array", function()
  local options = { snr = 5, frames = 2, outputs = true }
  for _, path in ipairs { "own.npz", "own.mat" } do
    im.dataset(
      path,
      exposing(function(y) return { power = y:abs2():sum(), first = y[1] } end),
      options
    )
    local saved = im.load(path)
    t.near(saved.detector_power[7], saved.y[7]:abs2():sum(), 1e-12)
    t.near(saved.detector_first[7], saved.y[7][1], 0)
  end
  local calls = 0
  local growing = exposing(function()
    calls = calls + 1
    return { list = im.zeros(calls > 8 and 3 or 2) }
  end)
  t.fails(
    function() im.dataset("no.npz", growing, options) end,
    "detector_list is not in each frame"
  )
  t.fails(function()
    im.dataset("no.npz", exposing(function() return { n0 = 1 } end), options)
  end, '"n0"')
  assert(not t.exists("no.npz"))
end)

t.test("the samples of version 2 open", function()
  for _, format in ipairs { "npz", "mat" } do
    local saved = im.load(t.source .. "/tests/data/dataset-v2." .. format)
    local alone = link:detect { y = saved.y[2], h = saved.h[2], n0 = saved.detector_n0[2] }
    t.near(saved.detector_estimate[2], alone.estimate, 1e-12)
    t.contains(saved.about, '"version":2')
  end
end)
