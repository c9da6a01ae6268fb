-- The clipping amplifier against Bussgang's theorem, and the oversampled plots.
local t = require "support"
local figure = require("imlab.plot.signals").figure

local plain = im.link {
  scheme = "vblast",
  mod = "64qam",
  channel = "awgn",
  nfft = 1024,
  used = 600,
  symbols = 32,
}

local function bussgang(backoff)
  local limit = 10 ^ (backoff / 20)
  return 1 - math.exp(-limit ^ 2) + math.sqrt(math.pi) / 2 * limit * im.math.erfc(limit)
end

t.test("it clips at the back-off, as often as Rayleigh says, and leaves the phase", function()
  for _, backoff in ipairs { -3, 0, 3, 6 } do
    local frame = plain:with { backoff = backoff }:frame { snr = 10 }:run("amplifier")
    local level = 10 ^ (backoff / 20) * math.sqrt(600 / 1024)
    local before, after, clipped =
      frame.sent[2], frame.clipped[2]:slice(1, -1, 4) * bussgang(backoff), 0
    for i, sample in ipairs(before) do
      clipped = clipped + (sample:abs() > level and 1 or 0)
      if i % 50 == 0 then t.near(after[i], sample * math.min(1, level / sample:abs()), 1e-9) end
    end
    t.near(clipped / #before, math.exp(-10 ^ (backoff / 10)), 0.01)
  end
end)

t.test("the clipper has Bussgang's gain, which the amplifier makes up for", function()
  for _, backoff in ipairs { -6, 0, 2, 5 } do
    local frame = plain:with { backoff = backoff }:frame { snr = 300 }:run("deinterleave")
    local x, y = frame.x:reshape(2, 19200), frame.y:reshape(19200, 2):transpose()
    t.near(x:dot(y) / x:abs2():sum(), 1, 0.004, backoff)
    t.near((y - x):abs2():sum() / 38400 / frame.detector_n0, 1, 0.06, backoff)
    t.contains(
      tostring(frame:run("amplifier")):gsub("%s+", " "),
      ("gain of %.3f"):format(bussgang(backoff))
    )
  end
end)

t.test("Eb is the energy that leaves the amplifier", function()
  for _, changes in ipairs { { backoff = 0 }, { backoff = -9, estimator = "ls", symbols = 6 } } do
    local link = plain:with(changes)
    local energy = link:frame { snr = 0 }:run("amplifier").clipped:abs2():sum() / 4
    t.near(energy / link.bits_per_frame / link:n0(0), 1, 0.005)
  end
end)

t.test("each antenna clips at the back-off over its own mean power", function()
  local uneven = im.codebook({ { { 2, 0.5 } }, { { -2, 0.5 } }, { { 2, -0.5 } }, { { -2, -0.5 } } }, {
    joint = true,
  })
  for _, case in ipairs {
    { { scheme = "sm", tx = 7, mod = "16qam" }, { 1, 1, 1, 1, 0, 0, 0 } },
    { { scheme = "gsm", tx = 4, k = 2, mod = "qpsk", lut = "combinatorial" }, { 3, 2, 2, 1 } },
    { { scheme = uneven }, { 16, 1 } },
  } do
    local link, shares = im.link { backoff = 2, nfft = 256 }:with(case[1]), im.array(case[2])
    local clipped = link:frame { snr = 0 }:run("amplifier").clipped
    for antenna, share in ipairs(shares) do
      local top = 10 ^ 0.2 / bussgang(2) ^ 2 * link.tx * share / shares:sum()
      t.near(clipped[antenna]:abs2():max(), top, 1e-9, link.label)
    end
    local trained = link:with { estimator = "lmmse", doppler = 50, symbols = 2 }
    t.equal(
      t.counts(im.sweep { trained, snr = 8, frames = 3 }),
      t.counts(im.sweep { trained, snr = 8, frames = 3, engine = "reference" })
    )
  end
end)

t.test("the training stays under the limit, and is sent as high as that lets it", function()
  for _, case in ipairs { { 8, 3 }, { 2, 0 }, { 1, -5 }, { 4, 7 } } do
    local tx, backoff = table.unpack(case)
    local link = im.link { tx = tx, rx = 2, estimator = "ls", backoff = backoff, used = 300 }
    local frame, length = link:frame { snr = 300 }:run(), 4 * (link.nfft + link.cp)
    local top = 10 ^ (backoff / 10) / bussgang(backoff) ^ 2 * 300 / 512
    t.near(frame.clipped[tx]:slice(1, tx * length):abs2():max() / top, 1, 1e-9, link.label)
    t.near(frame.csi:slice(107, 406), frame.response:slice(107, 406), 1e-9, link.label)
    t.contains(tostring(frame:run("amplifier")):gsub("%s+", " "), "so that it does not clip")
  end
end)

t.test("a wide back-off changes no count, and a narrow one makes a floor", function()
  local link = im.link { mod = "64qam", estimator = "ls", symbols = 2 }
  local r = im.sweep {
    link,
    link:with { backoff = 20 },
    link:with { backoff = 1 },
    snr = { 20, 70, 90 },
    frames = 20,
  }
  t.equal(r[2].errors, r[1].errors)
  assert(r[1][3].errors == 0 and r[3][3].ber > 0.01)
  t.near(r[3][3].ber / r[3][2].ber, 1, 0.01)
end)

t.test("a back-off of 0 dB is an amplifier, and false is none", function()
  local link = im.link { backoff = 0 }
  assert(link.backoff == 0 and link ~= im.link {} and link:with { backoff = false } == im.link {})
  link:frame { snr = 3 }:save("frame.lua")
  t.equal(dofile("frame.lua").link, link)
  t.fails(function() im.link { backoff = 50 } end, "backoff = 50", "-20 to 40 dB")
  t.fails(function() im.theory(link, "ml-bound", 3) end, "backoff = false")
end)

t.test("samples that are not Gaussian get a warning", function()
  for source, warns in pairs { ['scheme="ssk"'] = true, ["nfft=16"] = true, ['scheme="sm"'] = false } do
    local said = t.succeeds(("%s -e 'l = im.link{backoff=3, %s}' 2>&1"):format(t.program, source))
    t.equal(said:find("far from Gaussian") ~= nil, warns, source)
  end
end)

--- The level that this share of the symbols passes.
local function level_at(series, share) return series.x[math.floor(#series.x * (1 - share))] end

t.test("the PAPR follows its formulas at the sampling rate and between the samples", function()
  local frame = im.link { scheme = "vblast", mod = "qpsk", nfft = 256 }:frame { snr = 0 }
  local sampled = figure(frame, "papr", { oversample = 1, frames = 3000 }).series[1]
  local fine = figure(frame, "papr", { frames = 3000 }).series[1]
  t.near(level_at(sampled, 0.1), im.math.pow2db(-math.log(1 - 0.9 ^ (1 / 256))), 0.1)
  local level = 10 ^ (level_at(fine, 0.1) / 10) -- Rice's rate of crossings gives the share
  t.near(1 - math.exp(-256 * math.sqrt(math.pi * level / 3) * math.exp(-level)), 0.1, 0.025)
  t.near(level_at(fine, 0.1) - level_at(sampled, 0.1), 0.55, 0.15)
  t.fails(function() figure(frame, "papr", { oversample = 0 }) end, "oversample", "1 to 16")
end)

t.test("the plots show the lower peaks and the regrowth that clipping brings", function()
  local frame = plain:with { backoff = 4, symbols = 1 }:frame { snr = 0 }
  local peak = 4 - im.math.pow2db(1 - math.exp(-10 ^ 0.4))
  t.near(level_at(figure(frame, "papr", { frames = 50 }).series[2], 0.5), peak, 0.05)
  local function density(series, from, to)
    local sum, count = 0, 0
    for i, megahertz in ipairs(series.x) do
      if megahertz > from and megahertz < to then
        sum, count = sum + 10 ^ (series.y[i] / 10), count + 1
      end
    end
    return im.math.pow2db(sum / count)
  end
  local before, after = table.unpack(figure(frame, "spectrum").series)
  t.near(before.x[1], -2 * 15.36, 1e-9)
  t.near(density(before, -4, 4), 0, 0.2)
  t.near(density(after, -4, 4), 0, 0.2)
  assert(density(before, 8, 12) < -38 and density(after, 8, 12) > density(before, 8, 12) + 6)
  t.equal(#figure(frame:run(), "spectrum").series, 3)
end)
