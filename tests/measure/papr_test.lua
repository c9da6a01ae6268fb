-- im.papr, against the closed form and against peaks worked out here.
local t = require "support"

local link = im.link { scheme = "vblast", tx = 1, mod = "qpsk", nfft = 256 }

local function papr(options)
  options.plot = false
  return im.papr(options)
end

local function ccdf_at(curve, decibels)
  return curve[math.floor((decibels - curve[1].papr) * 10 + 1.5)].ccdf
end

t.test(
  "at the sampling rate, it is that of N independent Gaussian samples of a given energy",
  function()
    local curve = papr { link, frames = 4000, oversample = 1 }[1]
    t.equal({ curve[1].ccdf, curve[1].count }, { 1, 4000 })
    for _, decibels in ipairs { 7.5, 8, 9 } do
      -- Fisher's (1929) law of the largest of N shares of a total.
      local share, expected, choices = 10 ^ (decibels / 10) / 256, 0, 1
      for j = 1, 12 do
        choices = choices * (257 - j) / j
        expected = expected - (-1) ^ j * choices * (1 - j * share) ^ 255
      end
      t.near(
        ccdf_at(curve, decibels),
        expected,
        4 * math.sqrt(expected * (1 - expected) / 4000),
        decibels
      )
    end
  end
)

t.test("it counts each antenna's data symbols, without prefix or training", function()
  local trained = im.link { nfft = 16, cp = 4, taps = 2, estimator = "ls", symbols = 3 }
  local curve, ratios = papr { trained, frames = 5, oversample = 1, seed = 7 }[1], {}
  for index = 1, 5 do
    local samples = trained:frame({ snr = 0, seed = 7, index = index }):run("prefix").sent
    for antenna = 1, 2 do
      for symbol = 3, 5 do
        local power = samples[antenna]:slice(20 * symbol - 15, 20 * symbol):abs2()
        ratios[#ratios + 1] = 10 * math.log(16 * power:max() / power:sum(), 10)
      end
    end
  end
  for _, point in ipairs(curve) do
    local count = 0
    for _, ratio in ipairs(ratios) do
      count = count + (ratio >= point.papr - 1e-7 and 1 or 0)
    end
    t.equal({ point.count, point.ccdf }, { count, count / 30 })
  end
  t.near(curve[#curve].papr + 0.05, math.max(table.unpack(ratios)), 0.05)
end)

t.test("an amplifier and a stage of the user's lower it, and oversampling raises it", function()
  local flat = im.stage("flat", function(samples) return samples / (samples:abs() + 1e-30) end)
  local r = papr { link, vary = { backoff = { false, 3 } }, frames = 200 }
  assert(r[1][1].papr > 6 and r[2][#r[2]].papr < 4.5)
  assert(ccdf_at(r[1], 8.5) > 1.3 * ccdf_at(papr { link, frames = 200, oversample = 1 }[1], 8.5))
  local constant = papr { link:with { tx_stage = flat }, frames = 100, oversample = 1 }
  t.equal({ #constant[1], constant[1][1].papr }, { 1, 0 })
  t.contains(constant, "0.0")
  t.fails(function() papr { r[2].link, oversample = 8 } end, "oversample = 8", "amplifier")
  t.fails(function() r:plot { axis = "backoff" } end, "its own axis")
  t.fails(function() r:plot { im.theory(link, "exact", 0) } end, 'no "ccdf"')
  t.fails(function() r[1]:snr_at(0.1) end, "has a PAPR")
end)

t.test("a file keeps each link, and more frames go on from it", function()
  local other = link:with { nfft = 64 }
  local whole = papr { link, frames = 60 }[1]
  for _, path in ipairs { "peaks.json", "peaks.csv", "peaks.mat" } do
    papr { link, frames = 25, save = path }
    papr { other, frames = 10, save = path }
    papr { link, frames = 10, oversample = 2, save = path }
    t.equal(papr { link, frames = 60, save = path }[1].ccdf, whole.ccdf)
    local kept = im.load(path)
    t.equal({ #kept, kept[1].papr == whole.papr, kept[1].link == link }, { 3, true, true })
    t.fails(
      function() papr { link, frames = 59, save = path } end,
      "60 frames, more than frames = 59"
    )
  end
end)
