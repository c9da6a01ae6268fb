-- Channels of a user's own draws.
local t = require "support"

local model = im.link { tx = 2, rx = 3, k = 3, mod = "qpsk", nfft = 32, cp = 8, taps = 4 }

local recorded = t.record

local function errors(link, frames, engine)
  return im.sweep { link, snr = { 0, 6 }, frames = frames, engine = engine }[1].errors
end

local taps = recorded(model, "taps", 40)

t.test("a model's own taps or responses, handed back, give its counts", function()
  local profile = im.channel { delays = { 0, 0.4, 9.5 }, powers = { 3, 2, 1 } }
  for _, case in ipairs {
    { model, "taps" },
    { model, "response" },
    { model:with { estimator = "ls", cfo = 200, backoff = 4 }, "taps" },
    { model:with { scheme = "alamouti", used = 24, csi_q = 2 }, "response" },
    { model:with { channel = profile, receiver_noise = "thermal" }, "taps", profile.delays },
  } do
    local link, signal, delays = table.unpack(case)
    if link.backoff then link = link:with { receiver_noise = "thermal" } end
    local options = { [signal == "taps" and "taps" or "responses"] = recorded(link, signal, 40) }
    options.normalise, options.delays = false, delays
    local own = link:with { channel = im.channel(options) }
    t.equal(errors(own, 40), errors(link, 40), own.label)
    t.equal(errors(own, 40, "reference"), errors(link, 40), own.label)
  end
end)

t.test("frames take the draws in turn, whatever the seed", function()
  local link = model:with { channel = im.channel { taps = taps, normalise = false } }
  for index, draw in pairs { [1] = 1, [40] = 40, [41] = 1, [4003] = 3 } do
    local frame = link:frame { snr = 0, index = index, seed = index }:run("channel")
    t.equal(frame.taps, taps[draw])
    t.contains(tostring(frame), ("draw %d of your 40"):format(draw))
  end
end)

t.test("a fixed response gives the mean of the Gaussian error rates of its subcarriers", function()
  local gains = { 1, 0.5, 2, 0.25 }
  local channel = im.channel { responses = gains, normalise = false }
  local link =
    im.link { scheme = "vblast", tx = 1, rx = 1, nfft = 8, used = 4, cp = 0, channel = channel }
  local expected = im.math.mean(im.math.qfunc(im.array(gains) * math.sqrt(2 / link:n0(6))))
  local point = im.sweep { link, snr = 6, precision = 0.03 }[1][1]
  t.agrees(point, expected)
  t.equal(point.stop, "precision")
end)

t.test("the set is scaled to unit power, as a whole or draw by draw", function()
  local function power(options, index)
    local link = im.link {
      tx = 1,
      rx = 1,
      nfft = 4,
      cp = 1,
      n = 2,
      k = 1,
      used = options.responses and 2,
      channel = im.channel(options),
    }
    return link:frame { snr = 0, index = index }:run().h:abs2():sum() / link.used
  end
  local weak = { { 3e-7, 0 }, { 0, 4e-7 } }
  t.near(power({ taps = weak, axes = "draw tap" }, 1), 2 * 9 / 25, 1e-12)
  t.near(power({ taps = weak, axes = "draw tap" }, 2), 2 * 16 / 25, 1e-12)
  t.near(power({ taps = weak, axes = "draw tap", normalise = "each" }, 2), 1, 1e-12)
  t.near(power({ responses = { 0, 5, 7, 0 } }, 1), 1, 1e-12) -- the empty edges do not count
  t.fails(
    function() im.channel { taps = weak, axes = "draw tap", normalise = false } end,
    "1e-6 to 1e6"
  )
end)

t.test("NumPy's and MATLAB's files load in any order of axes", function()
  taps:save("taps.npy")
  t.write(
    "make.py",
    [[
import numpy, scipy.io
taps = numpy.load("taps.npy")
scipy.io.savemat("set.mat", {"H": taps.transpose(1, 2, 3, 0), "fc": 3.5e9, "one": taps[0, 0, 0]})
numpy.save("fortran.npy", numpy.asfortranarray(taps.astype("complex64")))
numpy.savez("fft.npz", H=numpy.fft.fft(taps, 31))
]]
  )
  t.succeeds("python3 make.py")
  local odd = model:with { nfft = 31, used = 28 }
  local function response(options)
    return odd:with { channel = im.channel(options) }:frame { snr = 0, index = 7 }:run().response
  end
  local expected = response { taps = "taps.npy" }
  t.near(response { taps = "set.mat", variable = "H", axes = "rx, tx, tap, draw" }, expected, 1e-14)
  t.near(response { taps = "fortran.npy" }, expected, 1e-6)
  t.near(
    response { responses = "fft.npz", axes = "[draw][r][t][k]", fft_order = true },
    expected,
    1e-12
  )
  t.contains(
    tostring(im.channel { taps = "set.mat", variable = "one", axes = "tap" }),
    "1 draw of 4 taps",
    "set.mat"
  )
  t.fails(function() im.channel { taps = "set.mat" } end, "variable", "H")
  t.fails(
    function() im.channel { taps = "set.mat", variable = "H", axes = "r draw tap t" } end,
    "tx = 40",
    "true order"
  )
  t.fails(function() im.channel.load("taps.npy") end, 'im.channel{taps="taps.npy"}')
end)

t.test("what does not fit is refused, with what would", function()
  local own = im.channel { taps = taps }
  for expected, make in pairs {
    ["are for tx = 2, rx = 3"] = function() im.link { channel = own } end,
    ["must be 0"] = function() model:with { channel = own, doppler = 5 } end,
    ["set one of them to 5"] = function()
      im.link { tx = 1, rx = 1, channel = im.channel { responses = { 1, 1, 1, 1, 1 } } }
    end,
    ["fft_order"] = function()
      im.link { tx = 1, rx = 1, nfft = 4, channel = im.channel { responses = { 1, 1, 0, 1 } } }
    end,
    ['axes="r t tap"'] = function() im.channel { taps = taps[1] } end,
    ["draw r t tap"] = function() im.channel { taps = taps, axes = "draw r r tap" } end,
    ["names only 2"] = function() im.channel { taps = taps, axes = "draw tap" } end,
    ["have 4 taps"] = function() im.channel { taps = taps, delays = { 0, 1 } } end,
    ["not for responses"] = function() im.channel { responses = { 1, 2 }, delays = { 0, 1 } } end,
    ["finite"] = function() im.channel { taps = { 1, 0 / 0 } } end,
    ["are 0"] = function() im.channel { taps = { 0, 0 } } end,
    ["draw 2 has no power"] = function()
      im.channel { taps = { 1, 0 }, axes = "draw", normalise = "each" }
    end,
    ["not both"] = function() im.channel { taps = taps, powers = { 1 } } end,
    ["your own draws"] = function() im.theory(model:with { channel = own }, "ml-bound", 0) end,
  } do
    t.fails(make, expected)
  end
end)

t.test("the detector is told the interference of the set's own power", function()
  local link = model:with { cfo = 2000, cp = 1 }
  local ratio = link
    :with { channel = im.channel { taps = recorded(model, "taps", 400) * 3, normalise = false } }
    :frame { snr = 200 }.detector_n0 / link:frame { snr = 200 }.detector_n0
  t.near(ratio, 9, 0.4)
end)

t.test("reused draws get an interval that covers the channel that they are a sample of", function()
  local link = im.link { scheme = "vblast", tx = 1, rx = 1, nfft = 32, cp = 0, taps = 1 }
  for _, case in ipairs {
    { count = 50, alike = 1, snr = 5, widest = 1.2 },
    { count = 640, alike = 10, snr = 5, widest = 1.2 },
    { count = 100, alike = 1, snr = 20, widest = 10 }, -- the deep fades that matter are mostly missing
  } do
    local truth, sets, covered, width = im.theory(link, "exact", case.snr)[1].ber, 200, 0, 0
    for _ = 1, sets do
      local gains, drawn = {}, t.gaussian(case.count // case.alike)
      for i = 1, case.count do
        gains[i] = drawn[(i - 1) // case.alike + 1]
      end
      local channel = im.channel { taps = im.array(gains), axes = "draw", normalise = false }
      local point = im.sweep {
        link:with { channel = channel },
        snr = case.snr,
        frames = 2010,
        threads = 1,
      }[1][1]
      covered = covered + (point.ber_low <= truth and truth <= point.ber_high and 1 or 0)
      width = width + (point.ber_high - point.ber_low) / truth / sets
    end
    assert(
      covered >= 0.9 * sets and width < case.widest,
      ("%d covered, %g wide"):format(covered, width)
    )
  end
end)

t.test("the interval of a few draws is Student's over them", function()
  local gains = { 0.5, 0.52, 0.54, 0.56, 0.58, 0.6, 0.62, 0.64, 0.66, 0.68 }
  local channel = im.channel { taps = gains, axes = "draw", normalise = false }
  local link = im.link { scheme = "vblast", tx = 1, rx = 1, cp = 0, channel = channel }
  local rates = im.math.qfunc(im.array(gains) * math.sqrt(2))
  local deviation = (rates - im.math.mean(rates)):norm() / 3
  local point = im.sweep { link, snr = 0, frames = 20005 }[1][1]
  t.near((point.ber_high - point.ber_low) / 2 / (2.262 * deviation / math.sqrt(10)), 1, 0.05)
  t.equal({ point.ser_low, point.ser_high }, { point.ber_low, point.ber_high })
  t.near(im.sweep { link, snr = 60, frames = 500 }[1][1].fer_high, 3.8415 / 13.8415, 1e-4)
end)

t.test("a point uses all draws before it stops, and says when they are too few", function()
  local many = model:with { channel = im.channel { taps = recorded(model, "taps", 700) } }
  assert(im.sweep { many, snr = -5, frame_errors = 1 }[1][1].frames >= 700)
  local point = im.sweep {
    model:with { channel = im.channel { taps = taps } },
    snr = 5,
    precision = 0.03,
  }[1][1]
  t.equal(point.stop, "draws")
  assert(point.ber_high - point.ber_low > 4 * 0.03 * point.ber)
  taps:save("taps.npy")
  local source = 'im.sweep{im.link{rx=3, channel=im.channel{taps="taps.npy"}}, snr=0, frames=9}'
  t.contains(t.succeeds(("%s -e %s 2>&1"):format(t.program, t.quote(source))), "first 9 of its 40")
end)

t.test("a saved sweep goes on in every format, and only with the same draws", function()
  taps:save("taps.npy")
  local link =
    model:with { channel = im.channel { taps = "taps.npy", delays_ns = { 0, 900, 2000, 5000 } } }
  local whole = im.sweep { link, snr = 3, frames = 250, threads = 3 }[1][1]
  for _, path in ipairs { "go.json", "go.csv", "go.mat" } do
    im.sweep { link, snr = 3, frames = 90, save = path }
    local point = im.sweep { link, snr = 3, frames = 250, save = path }[1][1]
    t.equal(
      { point.ber_low, point.fer_high, point.ser_high },
      { whole.ber_low, whole.fer_high, whole.ser_high }
    )
    t.equal(im.load(path)[1].link, link)
  end
  local other =
    link:with { channel = im.channel { taps = taps:slice(2, 40), delays_ns = link.channel.delays } }
  t.equal(
    t.counts(im.sweep { other, snr = 3, frames = 300, save = "go.json" }),
    t.counts(im.sweep { other, snr = 3, frames = 300 })
  )
  t.equal(im.load("go.json")[2][1].errors, whole.errors)
end)

t.test("a saved result or frame finds its file again, and says if it has changed", function()
  (taps * 2):save("moved.npy")
  local link = model:with { channel = im.channel { taps = "moved.npy", normalise = "each" } }
  local point = im.sweep { link, snr = 0, frames = 50, save = "moved.json" }[1][1]
  point:frame():save("frame.lua")
  local replay = t.program .. " -e %s 2>&1"
  local of_result = replay:format(
    t.quote('r = im.load("moved.json") print(r[1].label) print(r[1][1]:frame().errors)')
  )
  local of_frame = replay:format(t.quote('print(dofile("frame.lua").errors)'))
  t.contains(t.succeeds(of_result), link.label .. "\n" .. point:frame().errors)
  t.contains(t.succeeds(of_frame), point:frame().errors .. "\n")
  taps:slice(-1, 1, -1):save("moved.npy")
  t.contains(t.shell(of_result), link.label, "draws are not in the saved result")
  t.contains(t.shell(of_frame), "moved.npy has changed")
  local from_array = model:with { channel = im.channel { taps = taps } }
  from_array:frame { snr = 0 }:save("frame.lua")
  t.equal(dofile("frame.lua").link, from_array)
end)

t.test("scaling H and the noise together scales the told noise, and leaves the LLRs", function()
  for _, changes in ipairs {
    { estimator = "lmmse", cp = 0 },
    { estimator = "ls", cp = 1, cfo = 300 },
    { tx = 1, detector = "greedy" },
  } do
    local link = model:with(changes)
    local set = recorded(link, "taps", 20)
    local function frame(gain)
      local own = link:with { channel = im.channel { taps = set * gain, normalise = false } }
      return own:frame { snr = 15 - im.math.mag2db(gain) }:run()
    end
    for _, gain in ipairs { 0.03, 30 } do
      t.near(frame(gain).detector_n0 / frame(1).detector_n0 / gain ^ 2, 1, 1e-9, link.label)
      t.near(frame(gain).bit_llr, frame(1).bit_llr, 1e-6, link.label)
    end
  end
end)

t.test("taps that are 0 do not lengthen the channel", function()
  local function said(options)
    return t.warnings(function() im.link { tx = 1, rx = 1, cp = 2, channel = im.channel(options) } end)
  end
  t.equal(said { taps = { 1, 0.5, 0.2, 0, 0, 0 } }, "")
  t.equal(said { taps = im.ifft(im.fft { 1, 0.5, 0.2, 0, 0, 0, 0 }) }, "")
  t.equal(said { powers = { 1, 0.5, 0, 0, 0 } }, "")
  t.contains(said { taps = { 1, 0, 0, 0, 1e-3, 0 } }, "spreads over 4 samples")
end)

t.test("only the link's own subcarriers count in the scaling, of taps and of responses", function()
  local spiked = t.gaussian(6, 32, 3, 2):copy()
  for draw = 1, 6 do
    spiked[draw][1], spiked[draw][17] = 40 * spiked[draw][1], 90 * spiked[draw][17]
  end
  for _, options in ipairs {
    { responses = spiked },
    { taps = t.gaussian(6, 3, 2, 4) + 2 },
    { taps = t.gaussian(6, 3, 2, 3) + 2, delays = { 0, 0.3, 1.1 } },
  } do
    for _, normalise in ipairs { "set", "each" } do
      options.normalise = normalise
      local link = model:with { used = 20, dc_null = true, channel = im.channel(options) }
      local frame, total = link:frame { snr = 0 }:run(), 0
      for _ = 1, 6 do
        local power = frame.h:abs2():sum() / (20 * 6)
        if normalise == "each" then t.near(power, 1, 1e-9) end
        total = total + power
        frame:next()
      end
      t.near(total, 6, 1e-9)
      t.equal(errors(link, 6), errors(link, 6, "reference"))
      frame:save("frame.lua")
      local restored = dofile("frame.lua")
      t.equal(restored.link, link)
      t.equal(restored.h, frame.h)
    end
  end
end)

local wide = im.link { mod = "16qam", nfft = 64, cp = 16, taps = 7 }

--- The wide link's responses, cut to a band of 52 or with noise outside it.
local function on_band(responses, keeps_size)
  local cut = im.zeros(#responses, keeps_size and 64 or 52, 2, 2)
  for draw, response in ipairs(responses) do
    for k = 1, 64 do
      local place = k > 6 and k < 33 and k - 6 or k > 33 and k < 60 and k - 7
      if keeps_size then cut[draw][k] = place and response[k] or 9 * t.gaussian(2, 2) end
      if place and not keeps_size then cut[draw][place] = response[k] end
    end
  end
  return cut
end

t.test("a channel acts the same as taps and as responses", function()
  local as_taps, responses = im.channel { taps = recorded(wide, "taps", 30) }, recorded(wide, "response", 30)
  local band = { used = 52, dc_null = true }
  for _, form in ipairs {
    { {}, responses },
    { band, responses },
    { band, on_band(responses, false) },
    { band, on_band(responses, true) },
  } do
    for _, changes in ipairs {
      { estimator = "lmmse" },
      { cp = 2 },
      { cp = 0, estimator = "lmmse", cfo = 400, backoff = 4 },
    } do
      local link = wide:with(form[1]):with(changes):with { channel = as_taps }
      local own = link:with { channel = im.channel { responses = form[2] } }
      local expected, found = link:frame { snr = 9 }:run(), own:frame { snr = 9 }:run()
      t.near(found.y, expected.y, 1e-8, own.label)
      t.near(found.h, expected.h, 1e-8, own.label)
      t.near(found.detector_n0 / expected.detector_n0, 1, 1e-8, own.label)
      t.equal(errors(own, 30), errors(link, 30), own.label)
    end
  end
end)

--- Responses that no taps fit: paths between the samples, and this much noise.
local function measured(delays, noise)
  local link = wide:with { channel = im.channel { delays = delays, powers = { 3, 2, 1 } }, cp = 40 }
  local responses = recorded(link, "response", 100) + noise * t.gaussian(100, 64, 2, 2)
  return im.channel { responses = on_band(responses, false) },
    im.channel { taps = recorded(link, "taps", 100), delays = delays }
end

t.test("on responses without taps lmmse smooths as well, and knows its error", function()
  local function error_of(channel, estimator, snr)
    local link = wide:with { used = 52, dc_null = true, channel = channel, estimator = estimator }
    local frame, sum = link:frame { snr = snr }:run("estimate"), 0
    for _ = 1, 100 do
      local missed = (frame.csi - frame.response):abs2()
      sum = sum + missed:slice(7, 32):sum() + missed:slice(34, 59):sum()
      frame:next()
    end
    t.near((frame.detector_n0 - frame.n0) / (sum / 100 / 52 / 4), 1, 0.1, link.label)
    t.equal(errors(link, 10), errors(link, 10, "reference"))
    return sum
  end
  local clean, as_taps = measured({ 0.3, 2.5, 7.7 }, 0)
  local noisy = measured({ 0.3, 2.5, 7.7 }, 0.03)
  for _, snr in ipairs { 0, 15, 30 } do
    t.near(error_of(clean, "lmmse", snr) / error_of(as_taps, "lmmse", snr), 1, 0.1, snr)
    assert(error_of(noisy, "lmmse", snr) < (snr < 20 and 0.3 or 1) * error_of(noisy, "ls", snr))
  end
end)

t.test("and it knows what an offset leaks into that estimate", function()
  local changes = { used = 52, dc_null = true, estimator = "lmmse", cfo = 300, symbols = 2 }
  changes.channel = measured({ 0.3, 1.5, 2.7 }, 0)
  local frame, met = wide:with(changes):frame { snr = 50 }:run("deinterleave"), 0
  for _ = 1, 200 do
    met = met + t.residual(frame) / 200
    frame:next()
  end
  t.near(frame.detector_n0 / met, 1, 0.1)
end)

t.test("responses that spread past the prefix, and cannot interfere, get a warning", function()
  for _, case in ipairs {
    { { 0.3, 2.5, 7.7 }, 9, false },
    { { 0, 0.1, 1.5 }, 2, false },
    { { 0.3, 2.5, 14.7 }, 9, true },
    { { 0, 0.1, 1.5 }, 0, true },
  } do
    local changes = { used = 52, dc_null = true, cp = case[2], channel = (measured(case[1], 0)) }
    local said = t.warnings(function() wide:with(changes) end)
    t.equal(said:find("spread past cp = " .. case[2]) ~= nil, case[3], said)
  end
end)

t.test("each draw may have delays of its own, which give the response of its paths", function()
  local gains = t.gaussian(3, 2, 1, 2)
  gains[3][1][1][2], gains[3][2][1][2] = 0, 0
  local by_draw = { { 0, 2.5 }, { 1.25, 3 }, { 0.5, -1 } }
  local by_pair = im.zeros(3, 2, 1, 2).re
  for draw = 1, 3 do
    for r = 1, 2 do
      by_pair[draw][r][1] = im.array(by_draw[draw]) * r / 2
    end
  end
  gains:save("rays.npy")
  local base = im.link { tx = 1, rx = 2, nfft = 16, cp = 4, spacing = 1e9 / 16 / 10 } -- 10 ns a sample
  for i, case in ipairs {
    { { taps = gains, delays = by_draw }, function(draw) return by_draw[draw] end },
    { { taps = "rays.npy", delays_ns = by_pair * 10 }, function(draw, r) return by_pair[draw][r][1] end },
  } do
    case[1].normalise = false
    local link = base:with { channel = im.channel(case[1]) }
    for draw = 1, 3 do
      local response = link:frame({ snr = 0, index = draw }):run("channel").response
      for _, place in ipairs { { 1, 1 }, { 6, 2 }, { 16, 2 } } do
        local k, r = table.unpack(place)
        local turns = im.array(case[2](draw, r)) * im.complex(0, -2 * math.pi * (k - 9) / 16)
        t.near(response[k][r][1], gains[draw][r][1]:times(turns:exp()):sum(), 1e-12)
      end
    end
    local path = "rays" .. i .. ".json"
    local fast = im.sweep { link, snr = 3, frames = 30, save = path }
    t.equal(t.counts(im.sweep { link, snr = 3, frames = 30, engine = "reference" }), t.counts(fast))
    link:frame({ snr = 3 }):save("rays.lua")
    local again = t.run('print(dofile("rays.lua"):run().y:norm())', "--quiet"):match("[%d.]+\n$")
    t.near(tonumber(again), link:frame({ snr = 3 }):run().y:norm(), 1e-9)
    t.equal(t.run(("print(im.load(%q)[1].link.channel.draws)"):format(path)), "3\n")
  end
  t.equal(t.run 'print(im.load("rays2.json")[1][1]:frame().errors > 0)', "true\n")
  local function link_with(delays) return base:with { channel = im.channel { taps = gains, delays = delays } } end
  local moved = link_with(im.array(by_draw) + 0.1)
  t.equal(
    t.counts(im.sweep { moved, snr = 3, frames = 40, save = "rays1.json" }),
    t.counts(im.sweep { moved, snr = 3, frames = 40 })
  )
  t.equal(#im.load("rays1.json"), 2)
  t.contains(t.warnings(function() link_with(im.array(by_draw) * 4.1) end), "spread past cp = 4")
  t.fails(function() link_with(im.array(by_draw) * 6) end, "path 2 of draw 2", "18 samples")
  t.fails(function() link_with(im.array(by_draw) * 1e-8) end, "if that is in seconds")
  t.fails(function() link_with { { 0, 1 }, { 0, 1 } } end, "delays is 2 x 2", "3 x 1 x 1 x 2")
end)

t.test("own delays in whole samples interfere past the prefix as taps do", function()
  local gains = t.gaussian(2, 1, 1, 2)
  local spaced = im.zeros(2, 1, 1, 7)
  for draw, last in ipairs { 7, 4 } do
    spaced[draw][1][1][1], spaced[draw][1][1][last] = gains[draw][1][1][1], gains[draw][1][1][2]
  end
  local function received(options)
    return im.link { tx = 1, rx = 1, nfft = 32, cp = 2, channel = im.channel(options) }:frame { snr = 9 }:run().y
  end
  t.near(received { taps = gains, delays = { { 0, 6 }, { 0, 3 } } }, received { taps = spaced }, 1e-9)
end)
