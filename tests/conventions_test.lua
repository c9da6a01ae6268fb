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
