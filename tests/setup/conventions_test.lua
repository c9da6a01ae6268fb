-- Other people's conventions: a fixed error in H, an empty middle subcarrier, Es/N0 and the SER.
local t = require "support"

local plain = im.link { scheme = "vblast", tx = 1, rx = 1, channel = "iid", cp = 0 }

t.test("csi_error gives BPSK the error floor of a partly coherent receiver", function()
  local link = plain:with { csi_error = 0.1 }
  for _, engine in ipairs { "fast", "reference" } do
    for _, point in ipairs(im.sweep { link, snr = { 5, 60 }, frames = 400, engine = engine }[1]) do
      local correlation = 1 / math.sqrt((1 + 0.1) * (1 + link:n0(point.snr)))
      t.agrees(point, (1 - correlation) / 2)
    end
  end
  t.near(link:frame { snr = 10 }.detector_n0, 0.1 + 0.1, 1e-15)
  t.near(link:with { receiver_noise = "thermal" }:frame { snr = 10 }.detector_n0, 0.1, 1e-15)
  t.fails(function() im.theory(link, "exact", 0) end, "csi_error")
end)

t.test("dc_null with 52 of 64 subcarriers is the band of 802.11", function()
  local link = plain:with { nfft = 64, used = 52, dc_null = true, estimator = "ls" }
  local frame = link:frame { snr = 100 }:run()
  for _, symbol in ipairs(frame.subcarriers:reshape(5, 64)) do
    for k, x in ipairs(symbol) do
      local frequency = k - 33
      t.equal(x:abs() > 0, frequency ~= 0 and math.abs(frequency) <= 26, frequency)
    end
  end
  for _, body in ipairs(frame.samples:reshape(5, 64)) do
    t.near(body:sum():abs(), 0, 1e-12)
  end
  t.equal(frame.errors, 0)
  t.equal({ plain:with { dc_null = true }.used, im.link { dc_null = true }.used }, { 510, 508 })
end)

t.test("the SER of 16-QAM on AWGN is the textbook's, inside its interval", function()
  local link = plain:with { channel = "awgn", mod = "16qam" }
  local axis = im.theory(plain:with { channel = "awgn" }, "exact", 6 + 10 * math.log(0.4, 10))
  local expected, covered = 1 - (1 - 1.5 * axis[1].ber) ^ 2, 0
  for seed = 1, 200 do
    local point = im.sweep { link, snr = 6, frames = 40, seed = seed, threads = 1 }[1][1]
    covered = covered + (point.ser_low <= expected and expected <= point.ser_high and 1 or 0)
    local binomial = 2 * 1.96 * math.sqrt(expected * (1 - expected) / (40 * 512))
    t.near((point.ser_high - point.ser_low) / binomial, 1, 0.5) -- 40 frames give a rough variance
  end
  assert(covered >= 180, covered)
end)

t.test("with index modulation a symbol is a subblock, also of more than 32 bits", function()
  for _, link in ipairs { im.link {}, im.link { n = 16, k = 13, mod = "16qam", code = "conv-1/2" } } do
    local mistakes = #link:frame { snr = 12 }:run().mistakes
    assert(mistakes > 0)
    t.each_engine(function(engine)
      local point = im.sweep { link, snr = 12, frames = 1, engine = engine }[1][1]
      t.equal({ point.word_errors, point.ser }, { mistakes, mistakes / (2 * link.subblocks) })
    end)
  end
end)

t.test("a resumed point has the SER of all its frames, or none if its file had none", function()
  im.sweep { plain, snr = 5, frames = 8, save = "ser.csv" }
  local resumed = im.sweep { plain, snr = 5, frames = 16, save = "ser.csv" }[1][1]
  t.equal(resumed.ser_high, im.sweep { plain, snr = 5, frames = 16 }[1][1].ser_high)
  local old = im.load(t.write("old.json", t.read(t.source .. "/tests/data/result-v2.json")))
  local longer = im.sweep {
    old[1].link,
    old[2].link,
    old[3].link,
    snr = old.snr,
    seed = old.seed,
    frames = 2 * old.stop.frames,
    save = "old.json",
  }
  assert(longer[1][1].errors > old[1][1].errors and longer[1][1].ser == nil)
end)

t.test(
  "Es/N0 is the measured energy on a used subcarrier, whatever else the link spends",
  function()
    for _, parameters in ipairs {
      { k = 3, mod = "qpsk", tx = 4 },
      { scheme = "alamouti", used = 400, cp = 100 },
      { estimator = "ls", code = "conv-1/2", dc_null = true },
    } do
      local link = im.link(parameters)
      local frame = link:frame { esn0 = 7 }:run("interleave")
      local symbols = frame.subcarriers.shape[2] // link.nfft
      t.near(frame.subcarriers:abs2():sum() / (symbols * link.used) / frame.n0, 10 ^ 0.7, 1e-9)
      t.equal({ frame.esn0, frame:set({ esn0 = 9.5 }).esn0 }, { 7, 9.5 })
    end
    t.fails(function() plain:frame { snr = 1, esn0 = 1 } end, "snr and esn0")
    t.fails(function() im.sweep { plain:with { mod = "16qam" }, esn0 = -99 } end, "esn0 = -99")
  end
)

t.test("sweeps, theory and rates over Es/N0 give each link its own Eb/N0", function()
  local qpsk, qam = plain:with { mod = "qpsk" }, plain:with { mod = "16qam" }
  local result = im.sweep { qpsk, qam, esn0 = { 5, 15 }, frames = 50 }
  for i, bits in ipairs { 2, 4 } do
    local link, point = result[i].link, result[i][2]
    t.near(point.snr, 15 - 10 * math.log(bits, 10), 1e-12)
    local same = im.sweep { link, snr = point.snr, frames = 50 }[1][1]
    t.equal({ point.esn0, same.esn0, point.errors }, { 15, 15, same.errors })
    t.equal(point:frame().esn0, 15)
    t.equal(
      im.theory(link, "exact", { esn0 = 15 })[1].ber,
      im.theory(link, "exact", point.snr)[1].ber
    )
    t.equal(
      im.rate(link, { esn0 = 15, frames = 2 })[1].rate,
      im.rate(link, point.snr, { frames = 2 })[1].rate
    )
  end
  t.contains(result, "Es/N0  frames", "\n   15 ")
  local gap = result[1]:snr_at(0.06, "esn0") - result[1]:snr_at(0.06)
  t.near(gap, 10 * math.log(2, 10), 1e-9)
  t.contains(im.compare(qpsk, qpsk, { esn0 = 3, frames = 1 }), "at Es/N0 3 dB")
end)

t.test("a plot is over Es/N0 if all its curves are, or if it is asked to be", function()
  local figure, link = require("imlab.plot.curves").figure, plain:with { mod = "qpsk" }
  local over_esn0, over_snr = im.theory(link, "exact", { esn0 = 10 }), im.theory(link, "exact", 0)
  t.equal(
    { figure({ over_esn0 }).xlabel.tex, figure({ over_esn0 }).series[1].x },
    { "$E_s/N_0$ (dB)", { 10 } }
  )
  t.near(figure({ over_esn0, over_snr }).series[1].x[1], 6.9897, 1e-4)
  t.near(figure({ over_esn0, over_snr }, { axis = "esn0" }).series[2].x[1], 3.0103, 1e-4)
end)

t.test("a sweep over Es/N0 is saved and resumed as one", function()
  local link = im.link {}
  local whole = im.sweep { link, esn0 = { 0, 2.5 }, frames = 16 }
  for _, path in ipairs { "es.json", "es.csv", "es.mat" } do
    im.sweep { link, esn0 = 2.5, frames = 8, save = path }
    im.sweep { link, esn0 = { 0, 2.5 }, frames = 16, save = path }
    local loaded = im.load(path)
    t.equal(
      { t.counts(loaded), loaded.esn0, loaded[1][2].esn0 },
      { t.counts(whole), { 0, 2.5 }, 2.5 }
    )
    t.contains(loaded, "Es/N0")
    t.fails(function() im.sweep { link, snr = 0, frames = 16, save = path } end, "not over Eb/N0")
  end
  local old = im.load(t.source .. "/tests/data/result-v1.json")[1]
  t.equal(old[1].esn0, old.link:frame({ snr = old[1].snr }).esn0)
end)

t.test("the SER's interval rests on each frame's count, since errors come in bursts", function()
  local link, squares = plain:with { channel = "rayleigh", taps = 1 }, 0
  for index = 1, 40 do
    squares = squares + (#link:frame({ snr = 5, index = index }):run().mistakes) ^ 2
  end
  local point = im.sweep { link, snr = 5, frames = 40 }[1][1]
  t.equal({ point.word_squares, point.ser_high }, { squares, point.ber_high }) -- a symbol is a bit
end)
