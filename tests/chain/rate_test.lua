-- The achievable rate.
local t = require "support"

local plain = im.link { scheme = "vblast", tx = 1, rx = 1, cp = 0, taps = 1 }

t.test("the achievable rate matches the BPSK capacity, and rises to the link's rate", function()
  local awgn = plain:with { channel = "awgn" }
  for _, snr in ipairs { -10, -3, 3 } do
    local mean, capacity = 4 / awgn:n0(snr), 1 -- the LLR is N(mean, 2 mean)
    for z = -8, 8, 0.01 do
      capacity = capacity
        - 0.01
          * math.exp(-z * z / 2)
          / math.sqrt(2 * math.pi)
          * math.log(1 + math.exp(-mean - z * math.sqrt(2 * mean)), 2)
    end
    t.near(im.rate(awgn, snr, { frames = 2000 })[1].rate, capacity, 0.004)
    t.near(im.rate(awgn, snr, { engine = "reference" })[1].rate, capacity, 0.012)
  end
  for _, detector in ipairs { "mmse-llr", "ml" } do
    local link = im.link { k = 3, mod = "qpsk", detector = detector }
    t.near(im.rate(link, 60)[1].rate, link.efficiency, 1e-3)
  end
end)

local function hard_rate(link, p)
  return link.efficiency * (1 + p * math.log(p, 2) + (1 - p) * math.log(1 - p, 2))
end

local function with_llrs(link, change)
  return link:with {
    detector = im.detector("changed", function(y, h, n0)
      local found = link:detect { y = y, h = h, n0 = n0, soft = true }
      return { bits = found.bits, bit_llr = change(found.bit_llr) }
    end),
  }
end

t.test("a detector's rate does not depend on the scale of its LLRs", function()
  local link = im.link { k = 3, mod = "qpsk", nfft = 32 }
  for _, engine in ipairs { "fast", "reference" } do
    local options = { frames = 40, engine = engine }
    local expected = im.rate(link, 3, options)[1].rate
    for _, scale in ipairs { 1e-4, 0.3, 10, 1e12 } do
      local scaled = with_llrs(link, function(llr) return scale * llr end)
      t.near(im.rate(scaled, 3, options)[1].rate / expected, 1, 2e-4, scale)
    end
  end
end)

t.test(
  "hard decisions have the capacity of a binary symmetric channel, and LLRs of 0 none",
  function()
    local link = im.link { nfft = 32 }
    local hard = im.rate(with_llrs(link, function() end), 0, { frames = 40 })[1]
    t.near(hard.rate, hard_rate(link, hard.ber), 1e-5)
    t.near(
      im.rate(with_llrs(link, function(llr) return 0 * llr end), 9, { frames = 4 })[1].rate,
      0,
      1e-12
    )
  end
)

t.test("under interference the rate is above that of hard decisions, for both receivers", function()
  for _, change in ipairs { { cp = 16, doppler = 1000 }, { cp = 4 }, { cp = 2, estimator = "ls" } } do
    for _, noise in ipairs { "total", "thermal" } do
      local link = im.link { k = 3, mod = "16qam", nfft = 64, receiver_noise = noise }:with(change)
      local point = im.rate(link, 50, { frames = 300 })[1]
      assert(point.rate > hard_rate(link, point.ber), link.label)
    end
  end
end)

t.test("a receiver that only misjudges its noise loses no rate", function()
  local link = plain:with { mod = "qpsk", nfft = 64, cp = 16, taps = 8, doppler = 4000 }
  t.each_engine(function(engine)
    local options = { engine = engine }
    local thermal = im.rate(link:with { receiver_noise = "thermal" }, 60, options)[1].rate
    t.near(thermal / im.rate(link, 60, options)[1].rate, 1, 1e-3) -- its LLRs are 2e5 times too large
  end)
end)

t.test("a rate is the same on any threads", function()
  local function rate(threads) return im.rate(im.link {}, { 0, 4 }, { threads = threads })[2].rate end
  t.equal(rate(5), rate(1))
end)

t.test("an interrupted rate says so, and keeps its points", function()
  t.write(
    "rate.lua",
    [[local calls = 0
    im.detector("mark", function()
      calls = calls + 1
      if calls == 50 then io.open("started", "w"):close() end
      return {bits={"0000", "0000"}}
    end)
    print(im.rate(im.link{nfft=4, detector="mark"}, 0, {frames=1e9}))]]
  )
  local pid, wait = t.background(("env --default-signal %s rate.lua 2>&1"):format(t.program))
  t.eventually(function() return t.exists("started") end)
  os.execute("kill -INT " .. pid)
  local status, output = wait()
  t.contains(output, "the rate was stopped", "bit/s/Hz", "interrupted")
  t.equal(status, 130)
end)

t.test("a code does not lower the rate, which is that of the bits on the channel", function()
  local rate = im.rate(im.link { code = "conv-1/2" }, 80, { frames = 4 })[1].rate
  t.near(rate, 2 * 128 * 4 / (512 + 36), 1e-3)
end)
