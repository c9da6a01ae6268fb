-- A recording's frames step, explain and plot as others do, and its point and channel serve again.
local Terminal = require "terminal"
local air = require "air"
local signals = require "imlab.plot.signals"
local t = require "support"

local link = air.link:with { pilot_spacing = 4, symbols = 2 }
local period = air.send(link, { frames = 12 })
air.cross({ taps = 4, period = period, start = period + 9, loops = 2, cfo = 0.02, noise = 0.01 }, "a.cf32")
local recording = im.receive("a.cf32", link)

t.test("a frame steps from synchronise, whose metric peaks at the preamble", function()
  local frame = recording:frame(2)
  t.equal({ frame.stage, frame.stages[1], frame:step().stage }, { "start", "synchronise", "synchronise" })
  t.near(tonumber(tostring(frame):match("offset of%s+(%S+)")), 0.02 * 64 * 15000, 100)
  assert(frame.timing[257] > 0.9 and frame.timing[1] < 0.3 and frame.timing[513] < 0.3)
  t.equal(frame:run().bits, link:frame({ snr = 0, index = frame.index }):run().bits)
  t.equal(frame:run("synchronise"):back().stage, "start")
  t.fails(function() recording:frame(recording.found + 1) end, "1 to " .. recording.found)
end)

t.test("what only a simulation knows is absent, and says so", function()
  local frame = recording:frame(recording.failing[1]):run()
  for _, name in ipairs { "taps", "response", "noise", "faded" } do
    t.fails(function() return frame[name] end, name, "only a simulation")
  end
  local unknown = { phase = true, doppler = true, matrix = true }
  for _, kind in ipairs(signals.all_kinds) do
    local ok, problem = pcall(signals.figure, frame, kind, { frames = 2 })
    if unknown[kind] then t.contains(problem, "only a simulation") end
    assert(ok or unknown[kind] or kind == "exit", problem)
  end
  t.contains(frame:explain(), "Recorded frame", "no true H")
  t.fails(function() frame:set { snr = 3 } end, "snr is fixed by the recording")
  t.fails(function() frame:set { bits = 0 } end, "bits is fixed by the recording")
  t.fails(function() link:frame({ snr = 0 }):plot("timing") end, "im.receive")
end)

t.test("next and next_error go through the recording, and end with it", function()
  local frame, failing = recording:frame(1):run(), {}
  for i = 1, recording.found do
    failing[#failing + 1] = frame.errors > 0 and frame:copy() or nil
    if i < recording.found then frame:next() end
  end
  t.fails(function() frame:next() end, "the last of")
  t.equal(#failing, recording.frame_errors)
  frame = recording:frame(recording.failing[1])
  for i = 2, #failing do
    t.equal(frame:next_error().y, failing[i].y)
  end
  t.fails(function() frame:next_error() end, "no later frame")
end)

t.test("the prompt changes a recorded frame's receiver, and can leave it", function()
  local better = link:with { estimator = "lmmse", detector = "ml" }
  set(recording:frame(3):run())
  set { estimator = "lmmse", detector = "ml" }
  t.equal(current.frame.bit_llr, im.receive("a.cf32", better):frame(3):run().bit_llr)
  t.fails(function() set { mod = "bpsk" } end, "other frames", "set(current.link)")
  t.fails(function() set { snr = 3 } end, "set(current.link)")
  t.equal(current.frame.stages[1], "synchronise")
  t.contains(tostring(im.compare(current.frame, recording:frame(3))), "the two frames")
  set(current.link)
  t.equal(current.frame.stages[1], "bits")
  assert(current.link == better)
end)

t.test("a saved frame opens again, with what was overwritten", function()
  local frame = recording:frame(4):run():set { csi = 1 }
  frame:save("frame.lua")
  t.equal(dofile("frame.lua").decided_bits, frame.decided_bits)
  frame:save("frame.mat")
  t.equal({ im.load("frame.mat").y, im.load("frame.mat").response }, { frame.y })
end)

t.test("a file that changes is not read as the old one", function()
  local other = im.receive(t.write("b.cf32", t.read("a.cf32")), link)
  t.succeeds("touch -d 2001-01-01 b.cf32")
  t.fails(function() other:frame(1) end, "b.cf32", "im.receive again")
end)

t.test("it plots beside a curve with its interval, and saves as a point", function()
  local simulated = im.sweep { link, snr = { 10, 20 }, frames = 50 }
  local point = require("imlab.plot").curve_figure({ simulated, recording }).series[2]
  t.equal({ point.label, point.x, point.y }, { "a.cf32", { recording.snr }, { recording.ber } })
  t.equal({ point.low, point.high }, { { recording.ber_low }, { recording.ber_high } })
  im.plot { recording, simulated, axis = "esn0", metric = "fer", file = "both.svg" }
  t.contains(t.read("both.svg"), "a.cf32")
  for _, name in ipairs { "point.json", "point.csv", "point.mat" } do
    recording:save(name)
    local loaded = im.load(name)[1][1]
    t.near(im.array { loaded.snr, loaded.ber }, im.array { recording.snr, recording.ber }, 1e-9, name)
  end
end)

t.test("its channel has the response of the echo that it went through", function()
  local samples, parts = im.load("sent.cf32"), {}
  for i = 1, #samples do
    local heard = samples[i] + (i > 2 and 0.5 * samples[i - 2] or 0)
    parts[i] = string.pack("<ff", heard.re, heard.im)
  end
  local channel = im.receive(t.write("echo.cf32", table.concat(parts)), link:with { estimator = "lmmse" }):channel()
  t.equal(channel.draws, 12)
  local response = link:with({ channel = channel }):frame({ snr = 0 }):run().response
  local function power(k) return 1.25 + math.cos(2 * math.pi * 2 * (k - 33) / 64) end
  for k = 9, 56 do
    t.near(response[k][1][1]:abs2() / response[33][1][1]:abs2(), power(k) / power(33), 0.01, k)
  end
end)

t.test("the TUI steps, searches and plays a recording", function()
  local terminal <close> = Terminal.open_tui(nil, 100, 32)
  recording:frame(1):save("first.lua")
  terminal:type(':dofile("first.lua")'):expect("recorded frame 1", "synchronise")
  terminal:press("1 n"):expect("[synchronise]", "Timing metric")
  terminal:press("+"):expect("fixed by the recording")
  terminal:press("f"):expect("recorded frame 2")
  terminal:press("F"):expect("wrong")
  terminal:press("p"):expect("recorded frame " .. recording.found, "the recording ends here")
  terminal:press("5"):expect("the true H is unknown")
end)
