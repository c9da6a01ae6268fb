-- Also run under ThreadSanitizer.
local t = require "support"

t.test("200 short sweeps of alternating FFT sizes on four threads", function()
  local first = {}
  for round = 0, 199 do
    local kind = round % 10
    local link = im.link {
      nfft = ({ 16, 24, 64, 20, 36 })[kind % 5 + 1],
      taps = 4,
      doppler = kind % 3 == 0 and 100 or 0,
    }
    local counts = t.counts(im.sweep {
      link,
      link:with { detector = "ml" },
      snr = { 0, 10 },
      frames = 12,
      threads = 4,
      engine = kind % 2 == 0 and "reference" or "fast",
    })
    first[kind] = first[kind] or counts
    t.equal(counts, first[kind])
  end
end)

t.test("Lua, C and built-in detectors share one sweep", function()
  local link = im.link { tx = 1, nfft = 32, detector = "ml" }
  im.detector("relay", function(y, h, n0) return link:detect { y = y, h = h, n0 = n0 } end)
  im.detector("matched", t.build .. "/tests/matched.so")
  local result = im.sweep {
    link,
    link:with { detector = "relay" },
    link:with { detector = "matched" },
    snr = { 0, 5 },
    errors = 100,
    threads = 4,
    engine = "reference",
    save = "shared.json",
  }
  t.equal(t.counts { result[2] }, t.counts { result[1] })
  t.equal(t.counts { result[3] }, t.counts { result[1] })
end)

t.test("two curves are split on four threads", function()
  local link = im.link { scheme = "vblast", tx = 1, rx = 1 }
  local result = im.sweep {
    link,
    link:with { label = "again" },
    snr = { 0, 45 },
    method = "splitting",
    precision = 1,
    threads = 4,
  }
  t.equal(result[1][2].method, "splitting")
  t.equal(t.counts { result[2] }, t.counts { result[1] })
end)
