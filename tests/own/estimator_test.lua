-- Users' estimators: one contract in four languages, and with every feature that the others have.
local t = require "support"

--- Each returns least squares on the first pilot of each pair, for all cells, with a variance.
local function first_pilot(y, pilots, n0, link)
  local h = im.zeros(#y, link.used, link.rx, link.tx)
  for antenna = 1, link.tx do
    local s, k = link.pilot_spacing and 1 or antenna, link.pilot_spacing and antenna or 1
    for cell = 0, #y * link.used * link.rx - 1 do
      local r = cell % link.rx + 1
      h[cell // link.rx // link.used + 1][cell // link.rx % link.used + 1][r][antenna] = y[s][k][r]
        / pilots[s][k][antenna]
    end
  end
  return { h = h, variance = n0 * link.options.scale }
end

t.write(
  "first.py",
  [[
import numpy as np
def estimate(y, pilots, n0, link):
    h = np.zeros(y.shape + (link.tx,), complex)
    for t in range(link.tx):
        s, k = np.argwhere(pilots[:, :, t])[0]
        h[..., t] = (y[:, s, k] / pilots[s, k, t])[:, None, None]
    return {"h": h, "variance": np.full((1, 1, link.used, 1, 1), n0 * link.options.scale)}
]]
)
t.write(
  "first.m",
  [[
function answer = estimate(y, pilots, n0, link)
  h = zeros([size(y, 1:4), link.tx]);
  for t = 1:link.tx
    [k, s] = find(pilots(:, :, t).', 1);
    h(:, :, :, :, t) = repmat(y(:, s, k, :) / pilots(s, k, t), [1, size(y, 2:3), 1]);
  end
  answer = struct("h", h, "variance", n0 * link.options.scale * ones(size(y, 1:3)));
end
]]
)
t.write(
  "first.c",
  [[
#include <imlab/estimator.h>
bool imlab_estimate(const imlab_grid *g, imlab_error *error) {
    (void)error;
    for (int i = 0; i < g->symbols * g->used * g->rx * g->tx; i++) {
        int t = i % g->tx, r = i / g->tx % g->rx, cell = 0;
        while (g->pilots[cell * g->tx + t] == 0)
            cell++;
        g->h[i] = g->y[cell * g->rx + r] / g->pilots[cell * g->tx + t];
        g->variance[i] = 2 * g->n0;
    }
    return g->frequency[0] == -g->used / 2 && g->nfft == 16 && g->cp == 2;
}
]]
)
t.succeeds("cc -shared -fPIC -o first.so first.c -I" .. t.quote(t.source .. "/include"))

local options = { options = { scale = 2 } }
local in_lua = im.estimator("first", first_pilot, options)
local flat = im.link { nfft = 16, used = 12, cp = 2, taps = 1, tx = 2, rx = 3, symbols = 2 }
local combed = flat:with { pilot_spacing = 6, estimator = "first" }

t.test("all four languages get the same grid, with pilots and with training", function()
  for _, own in ipairs {
    im.estimator("python", "first.py", options),
    im.estimator("octave", "first.m", options),
    im.estimator("c", "first.so"),
  } do
    for _, link in ipairs {
      combed,
      flat:with { estimator = in_lua },
      combed:with { tx = 1, rx = 1, symbols = 1 },
    } do
      local expected, frame =
        link:frame({ snr = 5 }):run(), link:with({ estimator = own }):frame({ snr = 5 }):run()
      t.near(frame.csi, expected.csi, 1e-12, own.name)
      t.near(frame.detector_n0, frame.n0 * (1 + 2 * link.tx / 2), 1e-12, own.name)
    end
  end
end)

t.test("a sweep has its error, which on a flat channel is one pilot's noise", function()
  local counts = {}
  for _, engine in ipairs { "fast", "reference" } do
    local r = im.sweep { combed, snr = 5, frames = 200, engine = engine }
    t.near(r[1][1].mse, combed:n0(5), r[1][1].mse_high - r[1][1].mse_low)
    counts[#counts + 1] = t.counts(r)
  end
  t.equal(counts[1], counts[2])
  t.contains(combed.label, "first", "scale=2")
  t.contains(tostring(combed:frame({ snr = 5 }):run("estimate")), "from the pilots by first")
end)

t.test("it is resumed, varied and saved like a detector, and an edit is noticed", function()
  local whole = im.sweep { combed, snr = 0, frames = 40 }
  im.sweep { combed, snr = 0, frames = 15, save = "own.json" }
  t.equal(t.counts(im.sweep { combed, snr = 0, frames = 40, save = "own.json" }), t.counts(whole))
  t.equal(im.load("own.json")[1].link, combed)
  t.equal(
    im.sweep({ combed, vary = { scale = { 1, 3 } }, snr = 0, frames = 1 })[2].link.options.scale,
    3
  )
  combed:frame({ snr = 0 }):save("frame.lua")
  t.equal(loadfile("frame.lua", "t", { require = require })().link, combed)
  local edited = im.estimator("first", function(...) return first_pilot(...).h end, options)
  t.fails(
    function()
      im.sweep { combed:with { estimator = edited }, snr = 0, frames = 50, save = "own.json" }
    end,
    "estimator"
  )
  t.contains(
    t.warnings(
      function()
        im.sweep { combed:with { estimator = edited, code = "conv-1/2" }, snr = 0, frames = 2 }
      end
    ),
    "gives no variance"
  )
end)

t.test("im.compare holds it against a built-in one", function()
  local ls = flat:with { pilot_spacing = 12, estimator = "ls", symbols = 1 }
  local function compared(change)
    local function own(...) return change(first_pilot(...).h, select(3, ...)) end
    return im.compare(
      ls:with { estimator = im.estimator("own", own, options) },
      ls,
      { snr = 5, frames = 3 }
    )
  end
  t.equal(compared(function(h, n0) return { h = h, variance = n0 } end).differs, nil)
  t.equal(compared(function(h) return h end).differs, "csi_noise")
  local conjugated = compared(function(h) return h:conj() end)
  t.equal(conjugated.differs, "csi")
  t.contains(tostring(conjugated), "conjugate")
end)

t.test("a wrong answer is refused, with the frame and what is expected", function()
  local h = im.zeros(2, 12, 3, 2)
  for _, case in ipairs {
    { nil, "it returned nil", "h[s][k][r][t]" },
    { h[1], "the answer's h", "2 x 12 x 3 x 2" },
    { h / 0, "the answer's h", "finite" },
    { { H = h }, "a table without h" },
    { { h = h, var = 1 }, "var", "variance" },
    { { h = h, variance = -1 }, "holds -1", "0 or more" },
    { { h = h, variance = im.zeros(5).re }, "[s][k]" },
  } do
    local link = combed:with { estimator = im.estimator("bad", function() return case[1] end) }
    t.fails(
      function() link:frame({ snr = 0, index = 7 }):run() end,
      'estimator "bad" failed in frame 7',
      table.unpack(case, 2)
    )
  end
  t.write("bad.py", "def estimate(y, pilots):\n    return y\n")
  local link = combed:with { estimator = im.estimator("bad", "bad.py") }
  t.fails(function() im.sweep { link, snr = 0 } end, "(1, 2, 12, 3)", "(1, 2, 12, 3, 2)")
  t.fails(function() im.estimator("LS", print) end, "built-in")
  t.fails(function() im.theory(link, "mse", 0) end, "your own estimator")
end)

t.test("the shipped one beats ls, and knows its error", function()
  im.estimator("dft", t.source .. "/examples/estimators/dft.py")
  local link = im.link { nfft = 64, used = 52, dc_null = true, cp = 6, taps = 7, symbols = 3 }
  for _, layout in ipairs { { pilot_spacing = 4, pilot_period = 2 }, {} } do
    local r =
      im.sweep { link:with(layout), vary = { estimator = { "ls", "dft" } }, snr = 15, frames = 150 }
    assert(r[2][1].mse_high < 0.7 * r[1][1].mse_low, tostring(r))
    local frame = r[2].link:frame { snr = 15 }
    t.near(frame.detector_n0 - frame.n0, r[2][1].mse, r[2][1].mse_high - r[2][1].mse_low)
  end
end)
