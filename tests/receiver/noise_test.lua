-- The noise that the detector is told of, against the noise that it meets.
local t = require "support"

local function told(link, snr) return link:frame { snr = snr }.detector_n0 end

--- The mean of |y - Hx|^2 with the receiver's H, to a standard error of 1.5 %.
local function met(link, snr)
  local frame, sum, squares = link:frame { snr = snr }:run("deinterleave"), 0, 0
  for frames = 1, math.huge do
    local power = t.residual(frame)
    sum, squares = sum + power, squares + power ^ 2
    if frames >= 100 and squares - sum ^ 2 / frames < (0.015 * sum) ^ 2 then return sum / frames end
    frame:next()
  end
end

local base = im.link { k = 3, mod = "qpsk", rx = 8, nfft = 64, cp = 16, taps = 8 }

t.test("the detector's noise has its closed forms", function()
  local power = 2 * 3 / 4
  local moving, short = base:with { doppler = 300 }, base:with { cp = 4 }
  t.near(told(moving, 300) / (power * (math.pi * 300 / 15000) ^ 2 / 6), 1, 1e-3)
  t.near(told(short, 10), short:n0(10) + power * 2 * (1 + 2 + 3) / 8 / 64, 1e-12)
  local ls, lmmse = base:with { estimator = "ls" }, base:with { estimator = "lmmse" }
  local s = ls:n0(10) / power
  t.near(told(ls, 10), 2 * ls:n0(10), 1e-12)
  t.near(told(lmmse, 10), lmmse:n0(10) + power * s / (8 + s), 1e-12) -- eight eigenvalues of 8
end)

t.test("it is N0F alone for thermal, for csi_q and on the paper's links", function()
  for _, link in ipairs {
    base,
    base:with { csi_q = 1 },
    base:with { receiver_noise = "thermal", doppler = 900, cp = 2, estimator = "ls" },
  } do
    t.equal(told(link, 20), link:n0(20))
  end
end)

t.test("it is the power of y - Hx, within 10 %, whatever the causes", function()
  for _, causes in ipairs(t.share {
    { doppler = 1000 },
    { doppler = 4000, used = 12 },
    { doppler = 600, rician_k = 3, corr_tx = 0.9 },
    { doppler = 500, scheme = "alamouti" },
    { csi_error = 0.05 },
    { csi_error = 0.01, doppler = 1000 },
    { doppler = 4000, used = 4, dc_null = true },
    { cp = 0, used = 4, dc_null = true },
    { estimator = "lmmse", cp = 2, used = 52, dc_null = true },
    { cp = 0, used = 16 },
    { cp = 1, channel = "etu", spacing = 60e3 },
    { cp = 2, rician_k = 2, channel = im.channel { delays = { 5, 9 }, powers = { 1, 1 } } },
    { cp = 3, doppler = 1500 },
    { estimator = "ls", channel = "awgn", rx = 2 },
    { estimator = "lmmse", channel = "iid", rician_k = 1 },
    { estimator = "lmmse", channel = "eva", spacing = 60e3, used = 48 },
    { estimator = "ls", doppler = 300 },
    { estimator = "ls", doppler = 200, symbols = 24, rician_k = 1 },
    { estimator = "lmmse", doppler = 300 },
    { estimator = "lmmse", doppler = 100, taps = 1, symbols = 1, tx = 1 },
    { estimator = "lmmse", doppler = 300, channel = "eva", spacing = 60e3, used = 48, tx = 4 },
    { estimator = "ls", cp = 2 },
    { estimator = "lmmse", cp = 2 },
    { estimator = "lmmse", cp = 0, taps = 48 },
    { estimator = "ls", cp = 0, taps = 48, used = 32 },
    { estimator = "lmmse", cp = 2, tx = 1, used = 40 },
    { estimator = "lmmse", cp = 4, doppler = 400, tx = 3 },
    { channel = "tdl-d", doppler = 1500, cfo = -700 },
    { channel = "tdl-e", doppler = 300, estimator = "lmmse" },
    { channel = "tdl-d", delay_spread = 2e-6, cp = 2, estimator = "ls" },
    { backoff = 0, mod = "16qam" },
    { backoff = 3, used = 52, dc_null = true, channel = "awgn", rx = 2 },
    { backoff = 2, estimator = "lmmse", cfo = 200 },
    { backoff = 3, estimator = "ls", tx = 4, cp = 5 },
    { backoff = 4, estimator = "lmmse", scheme = "sm", tx = 3, mod = "16qam" },
    { backoff = 0, scheme = "alamouti", mod = "16qam" },
    { cfo = 1500, scheme = "alamouti" },
    { cfo = 1500 },
    { cfo = -6000, used = 12, channel = "awgn", rx = 2 },
    { phase_noise = 300, rician_k = 5 },
    { phase_noise = 100, cfo = 3000, doppler = 2000, cp = 4 },
    { cfo = 200, estimator = "ls" },
    { cfo = 900, estimator = "ls", channel = "iid" },
    { cfo = 400, estimator = "lmmse", channel = "iid", rician_k = 1 },
    { cfo = 300, estimator = "lmmse", rician_k = 4 },
    { cfo = 300, estimator = "lmmse", channel = "awgn", rx = 2 },
    { phase_noise = 20, estimator = "ls" },
    { phase_noise = 50, estimator = "lmmse" },
    { phase_noise = 10, cfo = 100, doppler = 200, estimator = "lmmse", used = 48 },
  }) do
    for _, snr in ipairs { 5, 50 } do
      local link = base:with(causes)
      t.near(told(link, snr) / met(link, snr), 1, 0.1, ("%s at %d dB"):format(link.label, snr))
    end
  end
end)

t.test("users' detectors, explain and both engines are told the same noise", function()
  local link, given = base:with { doppler = 800, estimator = "ls" }, nil
  local listening = link:with {
    detector = im.detector("listen", function(y, h, n0)
      given = n0
      return link:detect { y = y, h = h, n0 = n0 }
    end),
  }
  t.each_engine(function(engine)
    given = nil
    im.sweep { listening, snr = 30, frames = 1, engine = engine }
    t.equal(given, told(link, 30))
  end)
  local frame = link:frame { snr = 30 }:run()
  t.equal(frame:inspect(3).bit_llr[2], frame.bit_llr[2][3])
  t.contains(
    tostring(frame:run("detect")):gsub("%s+", " "),
    "plus interference and the estimate's error"
  )
end)

t.test("a coded BER does not rise with the SNR, as it does with thermal noise alone", function()
  local coded = im.link {
    scheme = "vblast",
    tx = 1,
    rx = 1,
    mod = "64qam",
    nfft = 64,
    cp = 16,
    taps = 8,
    code = "conv-1/2",
  }
  local function curve(cause)
    return im.sweep { coded:with(cause), snr = { 25, 40 }, frames = 2000 }[1]
  end
  for _, cause in ipairs { { doppler = 1000 }, { cp = 5 }, { doppler = 400, estimator = "lmmse" } } do
    local total = curve(cause)
    assert(total[2].ber <= total[1].ber_high, total.label)
  end
  local thermal = curve { doppler = 1000, receiver_noise = "thermal" }
  assert(thermal[2].ber_low > thermal[1].ber_high)
end)

t.test("an estimate that has lost H leaves y and H as they are", function()
  local lost = { tx = 4, rx = 2, nfft = 32, cp = 40, spacing = 240000, cfo = -80000, symbols = 2 }
  local frame = im.link(lost):with({ estimator = "lmmse", taps = 17 }):frame({ snr = 10 }):run()
  t.near(frame.y:abs2():sum(), frame.spectrum:transpose():slice(129, 192):abs2():sum(), 1e-9)
end)

t.test("an equalizer knows that an amplifier's distortion comes through H", function()
  local link = im.link { scheme = "vblast", nfft = 64, rician_k = 4, backoff = 2, equalizer = "mmse" }
  t.near(met(link, 35) / told(link, 35), 1, 0.1)
end)
