-- The waveforms' maps against their definitions, and what they do to peaks and to the amplifier.
local t = require "support"

local small = im.link { nfft = 16, used = 12, cp = 4, taps = 3, symbols = 3, k = 3, mod = "qpsk" }

local function dft(size)
  local matrix = im.zeros(size, size)
  for k = 0, size - 1 do
    for i = 0, size - 1 do
      matrix[k + 1][i + 1] = im.complex(0, -2 * math.pi * k * i / size):exp() / math.sqrt(size)
    end
  end
  return matrix
end

local function chirp(rate)
  local matrix = im.zeros(12, 12)
  for i = 0, 11 do
    matrix[i + 1][i + 1] = im.complex(0, 2 * math.pi * rate * i ^ 2):exp()
  end
  return matrix
end

--- Antenna 2's [used][symbol] of the data.
local function block(frame, name)
  local all = frame[name][2]:reshape(#frame[name][2] // 16, 16)
  return all:slice(-3, -1):transpose():slice(3, 14)
end

t.test("each map is its definition, and leaves the training as it is", function()
  local F = dft(12)
  for _, case in ipairs {
    { { waveform = "dft-s" }, F, im.eye(3) },
    { { waveform = "otfs", estimator = "ls" }, F, dft(3):adjoint() },
    {
      { waveform = "afdm", chirp = 5 },
      F * chirp(5 / 24) * F:adjoint() * chirp(math.sqrt(2) / 576),
      im.eye(3),
    },
  } do
    local frame = small:with(case[1]):frame({ snr = 0 }):run("spread")
    t.near(block(frame, "spread"), case[2] * block(frame, "subcarriers") * case[3], 1e-12)
    t.equal(
      frame.spread[1]:slice(1, 16) == frame.subcarriers[1]:slice(1, 16),
      frame.link.estimator == "ls"
    )
    t.near(frame.spread:norm(), frame.subcarriers:norm(), 1e-12)
  end
end)

t.test("the defaults follow the link", function()
  local shifted = small:with { waveform = "afdm", doppler_model = "shifts" }
  t.equal(
    { shifted.chirp, shifted:with({ doppler = 15e3 }).chirp, shifted:with({ doppler = 16e3 }).chirp },
    { 1, 3, 5 }
  )
  t.equal(
    { small.equalizer, shifted.equalizer, shifted:with({ equalizer = "one-tap" }).equalizer },
    { "one-tap", "mmse", "one-tap" }
  )
  t.equal(shifted.efficiency, small.efficiency)
  t.equal(small:with { chirp = 7 }, small)
  t.contains(t.warnings(function() im.link { waveform = "otfs" } end), "dft-s", "symbols = 16")
end)

t.test("on AWGN every waveform has QPSK's closed form", function()
  local plain = im.link {
    scheme = "vblast",
    tx = 1,
    rx = 1,
    mod = "qpsk",
    channel = "awgn",
    nfft = 30,
    symbols = 3,
  }
  for _, waveform in ipairs { "dft-s", "otfs", "afdm" } do
    t.agrees(
      im.sweep({ plain:with { waveform = waveform }, snr = 7, frames = 1000 })[1][1],
      im.theory(plain, "exact", 7)[1].ber
    )
  end
end)

t.test("DFT-spread OFDM has lower peaks, and the amplifier's figures know it", function()
  local plain = im.link {
    scheme = "vblast",
    tx = 1,
    rx = 1,
    mod = "16qam",
    channel = "awgn",
    nfft = 128,
    backoff = 3,
  }
  local peaks = im.papr {
    plain:with { backoff = false },
    vary = { waveform = { "ofdm", "dft-s" } },
    frames = 300,
  }
  assert(peaks[2].papr:max() < peaks[1].papr:max() - 1.5)
  for _, waveform in ipairs { "dft-s", "otfs", "afdm" } do
    local frame = plain:with({ waveform = waveform, symbols = 4 }):frame({ snr = 60 }):run()
    local along, power, missed, expected = 0, 0, 0, 0
    for _ = 1, 50 do
      along, power =
        along + frame.subcarriers:dot(frame.equalized).re, power + frame.subcarriers:abs2():sum()
      missed = missed + (frame.equalized - frame.subcarriers):abs2():sum()
      expected = expected + frame.uncertainty:sum()
      frame:next()
    end
    t.near(along / power, 1, 0.01, waveform)
    t.near(missed / expected, 1, 0.1, waveform)
  end
end)

t.test("what cannot go with a waveform is refused with the reason", function()
  local link = small:with { waveform = "afdm" }
  t.fails(function() link:with { pilot_spacing = 4 } end, "pilot_spacing = 4", '"afdm"', "training")
  t.fails(
    function() im.link { scheme = "alamouti", waveform = "otfs" } end,
    '"alamouti"',
    'waveform = "ofdm"'
  )
  t.fails(
    function() im.link { scheme = "vblast", nfft = 15, waveform = "afdm" } end,
    "used = 15",
    "even"
  )
  t.fails(function() im.theory(link, "ml-bound", 0) end, 'waveform = "ofdm"')
  t.fails(function() im.sweep { link, snr = 0, method = "splitting" } end, 'waveform = "ofdm"')
  t.fails(function() im.link { n = 64, k = 32, equalizer = "ep" } end, '"ep"', 'use "mmse"')
end)
