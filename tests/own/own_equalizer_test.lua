-- Users' equalizers: y = Hx + w among the cells, in four languages.
local t = require "support"

local small = im.link { nfft = 8, cp = 3, taps = 3, tx = 2, rx = 3, symbols = 3, mod = "qpsk" }
local moving = small:with { doppler = 4000, cfo = 1000 }

local function matched(y, h, n0) return { estimate = h:adjoint() * y, variance = n0 } end

t.write(
  "matched.py",
  [[
import numpy as np
def equalize(y, h, n0):
    return {"estimate": np.einsum("bij,bi->bj", h.conj(), y), "variance": n0}
]]
)
t.write(
  "matched.m",
  [[
function answer = equalize(y, h, n0)
  estimate = reshape(sum(conj(h) .* y, 2), rows(y), []);
  answer = struct("estimate", estimate, "variance", n0 * ones(size(estimate)));
end
]]
)
t.write(
  "matched.c",
  [[
#include <imlab/equalizer.h>
bool imlab_equalize(const imlab_block *b, imlab_error *error) {
    (void)error;
    for (int j = 0, columns = b->cells * b->tx; j < columns; j++) {
        for (int i = 0; i < b->cells * b->rx; i++)
            b->estimate[j] += conj(b->h[i * columns + j]) * b->y[i];
        b->variance[j] = b->n0;
    }
    return true;
}
]]
)
t.succeeds("cc -shared -fPIC -o matched.so matched.c -I" .. t.quote(t.source .. "/include"))

t.test("without noise, least squares on its H gives back the cells of every waveform", function()
  local least_squares = im.equalizer("ls", function(y, h)
    local adjoint = h:adjoint()
    return { estimate = im.solve(adjoint * h, adjoint * y), variance = 1 }
  end)
  for _, waveform in ipairs { "ofdm", "dft-s", "otfs", "afdm" } do
    for _, link in ipairs {
      small,
      moving,
      moving:with { nfft = 12, used = 8, dc_null = true, doppler = 9e4, doppler_model = "shifts" },
    } do
      local frame =
        link:with({ waveform = waveform, equalizer = least_squares }):frame { snr = 150 }
      t.near(frame:run().equalized, frame.subcarriers, 1e-4, frame.link.label)
    end
  end
end)

t.test("pilots are taken off y, and the noise that is left has the variance n0", function()
  local link = moving:with { nfft = 12, pilot_spacing = 6, equalizer = "mmse" }
  local frame, symbol, noise
  local function measure(y, h, n0)
    local x = im.zeros(12, 2)
    for k in require("imlab.values.link").state(link).handle:cells(symbol):gmatch("()D") do
      x[k] = frame.subcarriers:column((symbol - 1) * 12 + k)
    end
    symbol, noise = symbol + 1, noise + (y - h * x:reshape(24)):abs2():sum() / n0 / #y / 300
    return matched(y, h, n0)
  end
  link, noise = link:with { equalizer = im.equalizer("measure", measure) }, 0
  for index = 1, 100 do
    frame, symbol = link:frame({ snr = 20, index = index }):run("fft"), 1
    local sent = frame
    frame = { subcarriers = sent.subcarriers }
    sent:run()
  end
  t.near(noise, 1, 4 / math.sqrt(300 * 36))
end)

t.test("all four languages get the same problem", function()
  local in_lua = im.equalizer("lua", matched)
  for _, file in ipairs { "matched.py", "matched.m", "matched.so" } do
    local own = im.equalizer("own", file)
    for _, link in ipairs { moving, moving:with { waveform = "otfs", estimator = "ls" } } do
      local expected = link:with({ equalizer = in_lua }):frame({ snr = 5 }):run()
      local frame = link:with({ equalizer = own }):frame({ snr = 5 }):run()
      t.near(frame.equalized, expected.equalized, 1e-12, file)
      t.near(frame.uncertainty, expected.uncertainty, 1e-12, file)
    end
  end
end)

t.test("the shipped one is mmse on OFDM, and sweeps, saves and resumes", function()
  im.equalizer("numpy", t.source .. "/examples/equalizers/lmmse.py")
  local link = moving:with { equalizer = "numpy", code = "conv-1/2", iterations = 2 }
  local built_in = link:with { equalizer = "mmse" }
  local frame = link:frame({ snr = 5 }):run()
  t.near(frame.equalized, built_in:frame({ snr = 5 }):run().equalized, 1e-9)
  local expected = t.counts(im.sweep { built_in, snr = -3, frames = 40, engine = "reference" })
  im.sweep { link, snr = -3, frames = 15, save = "own.json" }
  t.equal(t.counts(im.sweep { link, snr = -3, frames = 40, save = "own.json" }), expected)
  t.equal(im.load("own.json")[1].link, link)
  frame:save("frame.lua")
  t.equal(loadfile("frame.lua", "t", { require = require })().link, link)
  t.contains(tostring(link:frame({ snr = 5 }):run("equalize")), "Equalized by numpy")
end)

t.test("a wrong answer is refused, with the frame and what is expected", function()
  local x = im.zeros(16)
  for _, case in ipairs {
    { nil, "it returned nil", "estimate and variance" },
    { { estimate = x }, "no variance" },
    { { estimate = im.zeros(8), variance = 1 }, "has 8 values", "expected 16" },
    { { estimate = x / 0, variance = 1 }, "estimate", "finite" },
    { { estimate = x, variance = -1 }, "holds -1", "0 or more" },
    { { estimate = x, var = 1 }, "var", "variance" },
  } do
    local link = small:with { equalizer = im.equalizer("bad", function() return case[1] end) }
    t.fails(
      function() link:frame({ snr = 0, index = 7 }):run() end,
      'equalizer "bad" failed in frame 7',
      table.unpack(case, 2)
    )
  end
  t.write("bad.py", "def equalize(y):\n    return y\n")
  local link = small:with { equalizer = im.equalizer("bad", "bad.py") }
  t.fails(function() im.sweep { link, snr = 0 } end, "ndarray", "estimate and variance")
  t.fails(function() link:with { nfft = 1024 } end, "whole of H", "16777216")
  t.fails(function() im.equalizer("EP", print) end, "built-in")
end)
