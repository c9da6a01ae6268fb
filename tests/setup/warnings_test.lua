-- Warnings about input that is allowed, but is most likely not what was meant.
local t = require "support"

local function of_link(parameters)
  return t.warnings(function() im.link(parameters) end)
end

t.test("a cfo or doppler that was meant in subcarriers is asked about", function()
  t.contains(of_link { cfo = 0.15 }, "cfo = 0.15 is in Hz", "set cfo = 2250")
  t.contains(of_link { cfo = -1.5, spacing = 30e3 }, "set cfo = -45000")
  t.contains(of_link { doppler = 0.05 }, "set doppler = 750")
  for _, meant in ipairs { { cfo = 20 }, { doppler = 5, spacing = 312500 }, { cfo = 0.2, spacing = 1 } } do
    t.equal(of_link(meant), "")
  end
end)

t.test("a default frame that motion has shortened says what that costs", function()
  t.contains(of_link { estimator = "ls", doppler = 900 }, "only 2 symbols", "place of 8", "67 %")
  t.contains(of_link { estimator = "lmmse", phase_noise = 40 }, "efficiency")
  t.contains(of_link { estimator = "ls", doppler = 500 }, "only 2 symbols")
  t.equal(of_link { estimator = "ls", doppler = 500, symbols = 2 }, "")
  t.equal(of_link { estimator = "ls", doppler = 50 }, "")
  t.equal(of_link { doppler = 900 }, "")
end)

t.test("a frame that is too long for its training says how long it may be", function()
  -- 200 Hz turn by 2 pi 200 (548 / 512) / 15000 = 0.0897 in a symbol. A radian is 11, of which 2 train.
  local function said(symbols, scheme)
    return of_link { estimator = "ls", doppler = 200, symbols = symbols, scheme = scheme }
  end
  t.contains(said(10), "symbols = 10", "too sparse", "at most 9")
  t.equal(said(9), "")
  t.contains(said(16, "alamouti"), "at most 8")
  local fast = { tx = 1, waveform = "otfs", estimator = "lmmse", doppler = 1850, symbols = 16 }
  t.contains(of_link(fast), "no frame is short enough")
  t.contains(of_link { estimator = "lmmse", phase_noise = 40, symbols = 32 }, "too sparse")
  t.equal(of_link { estimator = "ls", symbols = 64 }, "")
  t.equal(of_link { estimator = "ls", doppler = 900, symbols = 64, pilot_spacing = 8 }, "")
end)

t.test("a chirp that does nothing, or wraps the paths onto each other, is named", function()
  t.contains(of_link { chirp = 3 }, 'no effect on waveform "ofdm"')
  t.contains(of_link { chirp = 3, waveform = "dft-s" }, 'no effect on waveform "dft-s"')
  t.equal(of_link { waveform = "dft-s" }, "")
  local afdm = im.link { waveform = "afdm", nfft = 32, cp = 16, taps = 5 }
  local function said(changes)
    return t.warnings(function() afdm:with(changes) end)
  end
  t.contains(said { chirp = 8 }, "chirp = 8", "4 samples", "nfft = 32")
  t.equal(said { chirp = 7 }, "")
  t.equal(said { chirp = 7, used = 16 }, "") -- half the band resolves half the delay
  t.contains(said { taps = 12, doppler = 3000 }, "chirp = 3")
  t.equal(said { waveform = "ofdm" }, "")
end)

t.test("an overwritten signal that a new SNR or detector drops is named", function()
  local function said(pin, changes)
    local frame = im.link { nfft = 16 }:frame { snr = 5 }:run()
    frame[pin] = frame[pin]
    return t.warnings(function() frame:set(changes) end)
  end
  t.contains(said("y", { snr = 6 }), "change of snr makes y anew")
  t.contains(said("received", { esn0 = 6 }), "change of esn0 makes received anew")
  t.contains(said("bit_llr", { detector = "ml" }), "change of detector makes bit_llr anew")
  t.equal(said("y", { snr = 6, y = 0 }), "")
  t.equal(said("y", { detector = "ml" }), "")
  t.equal(said("taps", { snr = 6 }), "")
  t.equal(said("y", { bits = 0 }), "")
end)

local function of_channel(options)
  return t.warnings(function() im.channel(options) end)
end

t.test("draws that are all 0 are counted", function()
  local taps = t.gaussian(10, 2, 2, 3):copy()
  t.equal(of_channel { taps = taps }, "")
  taps[4], taps[9] = 0 * taps[4], 0 * taps[9]
  t.contains(of_channel { taps = taps }, "2 of the channel's 10 draws are all 0", "about 0.1 ")
  t.contains(of_channel { responses = taps, normalise = false }, "2 of the channel's 10")
end)

t.test("a last axis of two reals may be (re, im)", function()
  local real = t.gaussian(5, 8, 3, 2).re
  t.contains(of_channel { responses = real }, "taken as tx = 2", "(re, im)")
  t.contains(of_channel { taps = real }, "taken as two taps")
  t.equal(of_channel { responses = real, axes = "draw k r t" }, "")
  t.equal(of_channel { responses = t.gaussian(5, 8, 3, 2) }, "")
  t.equal(of_channel { taps = { 1, 0.5 } }, "")
  t.fails(function() im.channel { responses = real, axes = "draw k r" } end, "(re, im)")
end)

t.test("a dataset on one's own draws says that sweeps meet the same", function()
  local function said(channel)
    local link = im.link { nfft = 16, channel = channel }
    return t.warnings(function() im.dataset("set.npz", link, { snr = 5, frames = 2 }) end)
  end
  t.contains(said(im.channel { taps = t.gaussian(4, 2, 2, 3) }), "same channel draws", "own part")
  t.equal(said("rayleigh"), "")
end)

--- What a piece of work warns of first. The warning then stops it.
local function first_warning(work)
  local text = require "imlab.util.text"
  local warn = text.warn
  text.warn = function(message, ...) error(message:format(...), 0) end
  local ok, said = pcall(work)
  text.warn = warn
  return ok and "" or said
end

t.test("a slow link says so before it starts, and names a detector that it accepts", function()
  local ci = { scheme = "ci", mod = "16qam", detector = "ml", code = "conv-1/2", iterations = 2 }
  for _, parameters in ipairs {
    ci,
    { k = 3, mod = "16qam", tx = 1, n = 8, nfft = 64 * 512, detector = "ml-brute" },
    { tx = 5, rx = 5, k = 3, mod = "16qam", detector = "near-ml", symbols = 16 },
    { scheme = "gsm", tx = 8, k = 4, mod = "8psk", detector = "ml-brute" },
  } do
    for _, work in ipairs {
      function(link) link:frame { snr = 5 }:run() end,
      function(link) im.sweep { link, snr = 5, frames = 1 } end,
      function(link) im.sweep { link, snr = 5, frames = 1, engine = "reference" } end,
    } do
      local link = im.link(parameters)
      local said = first_warning(function() work(link) end)
      t.contains(said, ('detector "%s" will take roughly'):format(parameters.detector))
      local quicker = link:with { detector = assert(said:match('detector = "(.-)"'), said) }
      assert(quicker.detector ~= link.detector)
    end
  end
  local small = im.link(ci):with { nfft = 64 }
  t.equal(first_warning(function() small:frame { snr = 5 }:run("deinterleave") end), "")
  t.contains(first_warning(function() im.required_snr { small, ber = 1e-2 } end), "will take roughly")
end)

t.test("a link that is slow only on the reference engine sweeps without a word", function()
  local link =
    im.link { tx = 4, rx = 4, k = 3, mod = "qpsk", detector = "ml", code = "conv-1/2", iterations = 4 }
  t.equal(first_warning(function() im.sweep { link, snr = 5, frames = 1 } end), "")
  t.contains(first_warning(function() link:frame { snr = 5 }:run() end), "reference", '"k-best"')
end)
