-- Sweeps of more links than are at work at a time.
local t = require "support"

local function links_of(count)
  local links = {}
  for i = 1, count do
    links[i] = im.link { nfft = 16, cp = 4, taps = 2, rx = 1 + i % 3, rician_k = i / 100 }
  end
  return links
end

t.test("each of a thousand links counts as it does alone", function()
  local options = links_of(1000)
  options.snr, options.frame_errors, options.max_frames = { 0, 10, 40, 50 }, 20, 300
  options.min_ber, options.plot = 1e-3, false
  local all = im.sweep(options)
  t.equal(#all, 1000)
  for _, i in ipairs { 1, 64, 65, 66, 129, 640, 1000 } do
    local alone = im.sweep {
      options[i],
      snr = options.snr,
      frame_errors = 20,
      max_frames = 300,
      min_ber = 1e-3,
      plot = false,
    }
    t.equal(t.counts { all[i] }, t.counts(alone), i)
  end
end)

t.test("splitting goes on alike where an engine has made room for another", function()
  local options = { snr = 45, method = "splitting", precision = 1, plot = false }
  local deep = im.link { tx = 1, rx = 2, scheme = "vblast" }
  options[1] = deep
  local alone = im.sweep(options)
  for i = 1, 70 do
    options[i] = im.link { tx = 1, rx = 1, nfft = 4096, csi_error = 1 + i }
  end
  options[71] = deep
  t.equal(t.counts { im.sweep(options)[71] }, t.counts(alone))
end)

t.test("too many links or points are refused before any work", function()
  local options, link = { snr = im.range(1, 100) }, im.link {}
  for i = 1, 2001 do
    options[i] = link
  end
  t.fails(function() im.sweep(options) end, "2001 links at 100 SNRs", "200000 points")
  for i = 1, 10001 do
    options[i] = link
  end
  t.fails(function() im.sweep(options) end, "1 to 10000 links", "10001")
end)
