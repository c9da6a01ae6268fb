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
