-- Training data without a file.
local t = require "support"

local link = im.link { tx = 2, rx = 3, k = 3, mod = "qpsk", nfft = 32, cp = 12 }

t.test("batches go on through the seed's frames, as stepping has them", function()
  local index, options = 0, { snr = { 4, 9 }, frames = 2, count = 3, engine = "reference" }
  for batch in im.batches(link, options) do
    for place, snr in ipairs { 4, 4, 9, 9 } do
      index = index + 1
      local frame, last = link:frame({ snr = snr, seed = 0, index = index }):run(), 8 * place
      t.near(batch.y:slice(last - 7, last), frame.y, 1e-5)
      t.near(batch.h:slice(last - 7, last), frame.h, 1e-5)
      t.equal(batch.bits[last][2], frame.bits[2][8])
      t.equal({ batch.snr[last], batch.n0[last] }, { snr, frame.n0 })
    end
  end
  t.equal(index, 12)
end)

t.test("the first batch is what a file holds, also with a detector's outputs", function()
  local options = { esn0 = { 3, 12 }, frames = 3, seed = 5, outputs = true }
  local batch = im.batches(link, options)()
  im.dataset("same.npz", link, options)
  local file = im.load("same.npz")
  assert(file.detector_llr and file.words)
  for name, values in pairs(file) do
    if name ~= "about" then t.near(batch[name], values, 0, name) end
  end
end)

t.test("with grids, h is a list of frames", function()
  local piloted = link:with { estimator = "ls", pilot_spacing = 4, taps = 2 }
  local batch = im.batches(piloted, { snr = 200, frames = 3, grids = true })()
  t.equal({ #batch.h, batch.h[3].shape }, { 3, { piloted.symbols, 32, 3, 2 } })
  t.near(batch.y[3][1][1], batch.h[3][1][1] * batch.pilots[1][1], 1e-5)
  assert(batch.y[3][1][1]:norm() > 0.01)
end)

t.test("what no batch can be is refused at once", function()
  t.fails(function() im.batches(link, { snr = 0, frames = 1e9 }) end, "frames = 1000000000", "1 GiB")
  t.fails(function() im.batches(link, { snr = 0, frames = 1, count = -1 }) end, "count = -1")
  t.fails(function() im.batches(link, { snr = 0 }) end, "frames is missing")
  t.fails(function() im.dataset(link, { snr = 0, frames = 1 }) end, "im.batches")
end)
