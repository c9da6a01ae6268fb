-- The pictures of waveforms, equalizers and moving channels show the frame's own numbers.
local t = require "support"
local figure = require("imlab.plot.signals").figure

local link = im.link { tx = 1, rx = 1, k = 3, mod = "qpsk", nfft = 16, cp = 4, taps = 3 }

--- Calls visit(x, y) for the tiles within 30 dB of the peak, or only those of the darkest shade.
local function each_tile(panel, visit, only_darkest)
  local count = 0
  for _, series in ipairs(only_darkest and { panel.series[1] } or panel.series) do
    for i, x in ipairs(series.x) do
      count = count + 1
      visit(x, series.y[i])
    end
  end
  assert(count > 0)
  return count
end

t.test(
  "H at rest is a diagonal in OFDM, and has one for each path in the other waveforms",
  function()
    for waveform, steps in pairs { ofdm = { 0 }, ["dft-s"] = { 0, 1, 2 }, afdm = { 0, 13, 10 } } do
      local own = link:with { waveform = waveform, chirp = waveform == "afdm" and 3 or nil }
      local allowed = {}
      for _, step in ipairs(steps) do
        allowed[step] = true
      end
      each_tile(
        figure(own:frame { snr = 10 }, "matrix"),
        function(sent, received) assert(allowed[(received - sent) % 16], waveform) end
      )
    end
    t.equal(
      figure(link:with({ waveform = "otfs", symbols = 4 }):frame { snr = 0 }, "matrix").xrange[2],
      64.5
    )
  end
)

t.test("H is that of the frame's data, also behind training and with overwritten taps", function()
  local frame =
    link:with({ doppler = 3000, estimator = "ls", symbols = 2 }):frame({ snr = 0 }):run()
  local steady = 0 * frame.taps
  for instant = (#steady - 1) // 4 + 1, #steady do
    steady[instant][1][1][1] = 1
  end
  local count = each_tile(figure(frame:set { taps = steady }, "matrix"), t.equal)
  t.equal(count, 16)
end)

t.test("a path lies at its delay, and at the shift by which its gain turns", function()
  local moving = link:with { taps = 1, symbols = 64, doppler = 6000, doppler_model = "shifts" }
  for index = 1, 4 do
    local frame = moving:frame({ snr = 10, index = index }):run()
    local seconds = 64 * 20 / 16 / 15e3 / (#frame.taps - 1)
    local shift = (frame.taps[2][1][1][1] / frame.taps[1][1][1][1]):arg() / (2 * math.pi * seconds)
    each_tile(figure(frame, "doppler"), function(delay, hertz)
      t.equal(delay, 0)
      t.near(hertz, shift, 300) -- the window's main lobe, and half a row
    end, true)
  end
  t.contains(figure(link:with({ channel = "iid" }):frame { snr = 0 }, "doppler").title, "no paths")
end)

t.test("cells that are off show before the map, and each pass has its cloud", function()
  local frame =
    link:with({ waveform = "otfs", symbols = 4, equalizer = "ep" }):frame({ snr = 10 }):run()
  local function is_on(k, symbol) assert(frame.subcarriers[1][(symbol - 1) * 16 + k]:abs() > 0) end
  t.equal(each_tile(figure(frame, "cells").panels[1], is_on), 48)
  local panels = figure(frame, "passes").panels
  t.equal(#panels, 8)
  for _, panel in ipairs(panels) do
    t.equal({ #panel.series[1].x, #panel.series[2].x }, { 48, 16 })
  end
  t.equal(#figure(frame, "constellation").panels[1].series[1].x, 64)
  t.contains(tostring(frame:explain()), "Equalizer ep expected a squared error")
  t.fails(function() im.complexity(frame.link) end, "an equalizer's work")
end)

t.test("a picture of only some cells says so, also as narrow text", function()
  local function drawn(changes, width)
    local made = figure(link:with(changes):frame({ snr = 10 }):run(), "cells")
    return table.concat(require("imlab.plot.canvas").render(made, width, 16, false), "\n")
  end
  t.contains(
    drawn({ waveform = "otfs", nfft = 32, symbols = 16 }, 70),
    "Before the map, 16x8 of 32x16",
    "After the map, 16x8 of 32x16"
  )
  t.contains(drawn({ nfft = 512 }, 40), "16x1 of 512x1")
  assert(not drawn({ waveform = "otfs", symbols = 8 }, 70):find(" of "))
end)

t.test("under a map the subblocks are on cells, and in OFDM on subcarriers", function()
  for waveform, unit in pairs { ofdm = "Subcarrier", afdm = "Cell" } do
    local frame = link:with({ waveform = waveform }):frame({ snr = 10 }):run()
    local grid = figure(frame, "grid")
    t.equal({ grid.title, grid.ylabel }, { "Active " .. unit:lower() .. "s", unit })
    t.contains(select(2, require("imlab.plot.errors").strength(frame)), "weakest " .. unit:lower())
  end
end)

t.test("the stages before a map speak of cells", function()
  local frame = im.link({ nfft = 32, waveform = "afdm" }):frame { snr = 10 }
  t.contains(tostring(frame:run("map")), "2 of 4 cells")
  t.contains(tostring(frame:run("interleave")), "subblock's cells")
end)
