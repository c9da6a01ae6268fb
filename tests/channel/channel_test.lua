-- The channel models' statistics against their formulas.
local t = require "support"

--- The mean of measure(frame) over many frames.
local function mean(link, frames, stage, measure, snr)
  local frame, sum = link:frame { snr = snr or 10 }:run(stage), 0
  for _ = 1, frames do
    sum = sum + measure(frame)
    frame:next()
  end
  return sum / frames
end

local function phasor(turns) return im.complex(0, 2 * math.pi * turns):exp() end

local PROFILES = {
  epa = { { 0, 30, 70, 90, 110, 190, 410 }, { 0, -1, -2, -3, -8, -17.2, -20.8 } },
  eva = {
    { 0, 30, 150, 310, 370, 710, 1090, 1730, 2510 },
    { 0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9 },
  },
  etu = { { 0, 50, 120, 200, 230, 500, 1600, 2300, 5000 }, { -1, -1, -1, 0, 0, 0, -3, -5, -7 } },
  ["tdl-a30"] = {
    { 0, 10, 15, 20, 25, 50, 65, 75, 105, 135, 150, 290 },
    { -15.5, 0, -5.1, -5.1, -9.6, -8.2, -13.1, -11.5, -11, -16.2, -16.6, -26.2 },
  },
  ["tdl-b100"] = {
    { 0, 10, 20, 30, 35, 45, 55, 120, 170, 245, 330, 480 },
    { 0, -2.2, -0.6, -0.6, -0.3, -1.2, -5.9, -2.2, -0.8, -6.3, -7.5, -7.1 },
  },
  ["tdl-c300"] = {
    { 0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595 },
    { -6.9, 0, -7.7, -2.5, -2.4, -9.9, -8, -6.6, -7.1, -13, -14.2, -16 },
  },
}

t.test("the 3GPP profiles have unit power and their frequency correlation", function()
  for name, profile in pairs(PROFILES) do
    local link = im.link { tx = 8, rx = 8, nfft = 16, spacing = 480e3, cp = 40, channel = name }
    local measured = mean(link, 200, "channel", function(frame)
      local h, row = frame.response, {}
      for k = 1, 16 do
        row[k] = h[1]:dot(h[k]) / 64
      end
      return im.array(row)
    end)
    for k = 1, 16 do
      local expected, total = 0, 0
      for path, delay in ipairs(profile[1]) do
        local power = 10 ^ (profile[2][path] / 10)
        expected, total = expected + power * phasor(-(k - 1) * 480e3 * delay * 1e-9), total + power
      end
      t.near(measured[k], expected / total, 4 / math.sqrt(200 * 64), name)
    end
  end
end)

t.test("a named profile draws the channel of its table, typed in", function()
  local typed = { ["epa-paper"] = im.channel { amplitudes = { 0.7594, 0.6486, 0, 0.0517 } } }
  for name, profile in pairs(PROFILES) do
    typed[name] = im.channel { delays_ns = profile[1], powers_db = profile[2] }
  end
  local function response(channel)
    return im.link { nfft = 64, spacing = 60e3, channel = channel }
      :frame { snr = 0 }
      :run("channel").response
  end
  for name, channel in pairs(typed) do
    t.near(response(name), response(channel), 1e-12, name)
  end
end)

--- By name, the fading paths of TR 38.901, the power of any line of sight, and the total.
local function read_tdl()
  local profiles = {}
  local rows = t.read(t.source .. "/tests/data/tdl.csv")
  for name, delay, decibels, fading in rows:gmatch("(tdl%-%a),(.-),(.-),(%S+)") do
    profiles[name] = profiles[name] or { delays_ns = {}, powers = {}, direct = 0, total = 0 }
    local profile, power = profiles[name], 10 ^ (decibels / 10)
    profile.total = profile.total + power
    if fading == "rayleigh" then
      table.insert(profile.delays_ns, delay * 250)
      table.insert(profile.powers, power)
    else
      profile.direct = power
    end
  end
  return profiles
end

t.test("tdl-a to tdl-e draw the channel of the standard's table, at the delay spread", function()
  local count = 0
  for name, profile in pairs(read_tdl()) do
    local typed = im.link {
      channel = im.channel { delays_ns = profile.delays_ns, powers = profile.powers },
      rician_k = profile.direct / (profile.total - profile.direct),
      cp = 40,
    }
    local named = im.link { channel = name, delay_spread = 250e-9, cp = 40 }
    t.near(
      named:frame { snr = 0 }:run().response,
      typed:frame { snr = 0 }:run().response,
      1e-9,
      name
    )
    local delays, powers = im.array(profile.delays_ns), im.array(profile.powers) / profile.total
    t.near(math.sqrt(powers:dot(delays:abs2()) - powers:dot(delays) ^ 2), 250, 2, name)
    count = count + 1
  end
  t.equal(count, 5)
end)

t.test("the line of sight of tdl-d is shifted by 0.7 of the Doppler", function()
  local link = im.link { channel = "tdl-d", doppler = 1000, nfft = 16, cp = 4, symbols = 3 }
  local taps, profile =
    mean(link, 400, "channel", function(frame) return frame.taps end), read_tdl()["tdl-d"]
  local direct = math.sqrt(profile.direct / profile.total)
  t.near(taps[1][2][1][1], direct, 0.04)
  t.near(taps[#taps][2][1][1], direct * phasor(700 * 3 * 20 / (16 * 15000)), 0.04)
end)

t.test("delay_spread is in seconds, and only for the channels that scale", function()
  local link = im.link { channel = "tdl-c", delay_spread = 3e-7 }
  t.contains(link.label, "tdl-c 300 ns")
  t.equal(im.link { channel = "tdl-a" }.delay_spread, 1e-7)
  t.equal(link:with { channel = "TDL-B" }.delay_spread, 3e-7)
  t.equal(link:with { channel = "eva" }, im.link { channel = "eva" })
  t.fails(function() link:with { delay_spread = 300 } end, "delay_spread = 300", "seconds")
  t.fails(function() link:with { channel = "tdl-c300", delay_spread = 1e-7 } end, "fixed delays")
  t.fails(function() link:with { channel = "tdl-d", rician_k = 2 } end, "of its own")
  t.fails(
    function() im.theory(link:with { channel = "tdl-e", cp = 99 }, "ml-bound", 9) end,
    "line of sight"
  )
end)

t.test("the time-domain chain gives y = H x + w, also between samples", function()
  for _, channel in ipairs {
    "rayleigh",
    "iid",
    "epa-paper",
    "eva",
    im.channel { delays = { 0.3, 7.75 }, powers = { 1, 1 } },
  } do
    local frame = im.link { channel = channel, nfft = 60, used = 48, spacing = 128e3 }
      :frame { snr = 10 }
      :run("fft")
    for k = 1, 60 do
      t.near(
        frame.spectrum:column(k),
        frame.response[k] * frame.subcarriers:column(k) + frame.noise:column(k),
        1e-12
      )
    end
  end
end)

t.test("a user's taps keep their powers", function()
  local link =
    im.link { tx = 8, rx = 8, nfft = 8, channel = im.channel { amplitudes = { 2, 0, 1 } } }
  local powers = mean(
    link,
    200,
    "channel",
    function(frame) return frame.taps:abs2():reshape(64, 3):transpose() * (im.zeros(64).re + 1 / 64) end
  )
  t.near(powers, { 0.8, 0, 0.2 }, 0.03)
end)

t.test("delays in seconds are not taken for samples or for ns, except from a saved file", function()
  for _, key in ipairs { "delays", "delays_ns" } do
    t.fails(
      function() im.channel { [key] = { 0, 1e-6 }, powers = { 1, 1 } } end,
      key .. " ends at 1e-06",
      "with 1000"
    )
  end
  t.fails(
    function() im.channel.load(t.write("c.csv", "0,1\n1e-6,1"), { delay = "samples" }) end,
    "seconds"
  )
  local link =
    im.link { nfft = 16, channel = im.channel { delays = { 0, 0.125 }, powers = { 1, 1 } } }
  im.sweep { link, snr = 0, frames = 1 }:save("c.json")
  link = im.load(t.write("c.json", (t.read("c.json"):gsub("0%.125", "1e-6"))))[1].link
  link:frame { snr = 0 }:save("c.lua")
  t.equal(dofile("c.lua").link.channel.delays, { 0, 1e-6 })
end)

t.test("Kronecker correlation is corr_rx^|r - r'| corr_tx^|t - t'|", function()
  for _, channel in ipairs { "rayleigh", "iid" } do
    local link = im.link {
      tx = 3,
      rx = 3,
      nfft = 16,
      taps = 16,
      corr_tx = 0.5,
      corr_rx = 0.8,
      channel = channel,
    }
    local covariance = mean(link, 800, "channel", function(frame)
      local h = frame.response:reshape(16, 9)
      return h:adjoint() * h / 16
    end)
    for a = 0, 8 do
      for b = 0, 8 do
        t.near(
          covariance[a + 1][b + 1],
          0.8 ^ math.abs(a // 3 - b // 3) * 0.5 ^ math.abs(a % 3 - b % 3),
          4 / math.sqrt(800 * 16)
        )
      end
    end
  end
end)

t.test("Rician fading has mean sqrt(K/(K+1)) and unit power", function()
  local link = im.link { tx = 4, rx = 4, nfft = 16, rician_k = 3 }
  local moments = mean(
    link,
    300,
    "channel",
    function(frame) return im.array { frame.response:sum(), frame.response:abs2():sum() } / 256 end
  )
  t.near(moments, { math.sqrt(0.75), 1 }, 0.02)
end)

local function bessel_j0(x)
  local sum = 0
  for node = 0.5, 500 do
    sum = sum + math.cos(x * math.sin(math.pi * node / 500)) / 500
  end
  return sum
end

t.test("Doppler fading has the autocorrelation J0", function()
  local link = im.link { tx = 8, rx = 8, nfft = 4, cp = 0, taps = 1, symbols = 10, doppler = 1800 }
  local measured = mean(link, 150, "channel", function(frame)
    local taps, row = frame.taps, {}
    for instant = 1, #taps do
      row[instant] = taps[1]:dot(taps[instant]) / 64
    end
    return im.array(row)
  end)
  for instant = 1, #measured do
    local seconds = (instant - 1) / (#measured - 1) * 10 / link.spacing
    t.near(measured[instant], bessel_j0(2 * math.pi * 1800 * seconds), 4 / math.sqrt(150 * 64))
  end
end)

t.test("inter-carrier interference has the power (pi fd / spacing)^2 / 6", function()
  for _, doppler in ipairs { 300, 1200 } do
    local link = im.link { scheme = "vblast", tx = 1, rx = 16, nfft = 128, doppler = doppler }
    local power = mean(link, 150, "deinterleave", function(frame)
      local h, x = frame.h:reshape(128, 16), frame.x:reshape(128, 1) * (im.zeros(1, 16) + 1)
      return (frame.y:reshape(128, 16) - h:times(x)):abs2():sum() / (128 * 16)
    end, 300)
    t.near(power / ((math.pi * doppler / 15000) ^ 2 / 6), 1, 0.04)
  end
end)

t.test("a short prefix gives a warning and an error floor, and a long one neither", function()
  for cp, floor in pairs { [4] = true, [16] = false } do
    local output, errors = t.run(
      ([[local link = im.link{taps=16, cp=%d, mod="qpsk"}
      print(im.sweep{link, snr=60, frames=50}[1][1].ber > 1e-3)]]):format(cp),
      "--quiet"
    )
    t.equal(output, tostring(floor) .. "\n")
    t.equal(errors:find("cp = 4") ~= nil, floor)
  end
end)

t.test("the interference of a short prefix has the power of the samples that it misses", function()
  local link = im.link {
    scheme = "vblast",
    tx = 1,
    rx = 1,
    nfft = 64,
    cp = 2,
    channel = im.channel { delays = { 10 }, powers = { 1 } },
  }
  local power = mean(
    link,
    1000,
    "deinterleave",
    function(frame)
      return (frame.y:reshape(64):times(1 / frame.h:reshape(64)) - frame.x:reshape(64)):abs2():sum()
        / 64
    end,
    300
  )
  t.near(power, 2 * 8 / 64, 0.015) -- eight samples are lost, and eight of the symbol before come in
end)

local function estimation_error(link, snr)
  return mean(
    link,
    400,
    "estimate",
    function(frame)
      return (frame.csi - frame.response):abs2():sum() / (#frame.csi * link.tx * link.rx)
    end,
    snr
  )
end

t.test("estimation errors have their theoretical variance", function()
  local link = im.link { nfft = 64, estimator = "ls", symbols = 2 }
  local noise = link:n0(10) / (link.tx * link.k / link.n)
  t.near(estimation_error(link) / noise, 1, 0.02)
  local eigenvalue = 64 / 10
  t.near(
    estimation_error(link:with { estimator = "lmmse" })
      / (10 / 64 * eigenvalue * noise / (eigenvalue + noise)),
    1,
    0.035
  )
  t.near(
    estimation_error(link:with { estimator = "lmmse", channel = "iid" }) / (noise / (1 + noise)),
    1,
    0.02
  )
  local noisy = im.link { nfft = 64, csi_q = 4 }
  t.near(estimation_error(noisy) / (noisy:n0(10) / 4), 1, 0.02)
end)

t.test("the LMMSE estimate is R (R + s I)^-1 times the LS one, on any profile and band", function()
  for _ = 1, 30 do
    local delays, powers, total, used = {}, {}, 0, math.random(12)
    local gap = used % 2 == 0 and math.random(0, 1) or 0
    local function place(k) return k + (2 * k > used and gap or 0) end
    for path = 1, math.random(16) do
      delays[path] = t.pick { math.random(0, 20), 20 * math.random() }
      powers[path] = 10 ^ (-3 * math.random())
      total = total + powers[path]
    end
    local link = im.link {
      scheme = "vblast",
      tx = 1,
      rx = 1,
      nfft = used + gap + math.random(0, 3),
      dc_null = gap == 1,
      used = used,
      estimator = "ls",
      channel = im.channel { delays = delays, powers = powers },
    }
    local snr, covariance = t.pick { 0, 20, 50 }, im.zeros(used, used)
    for a = 1, used do
      for b = 1, used do
        for path, delay in ipairs(delays) do
          covariance[a][b] = covariance[a][b]
            + powers[path] / total * phasor(-(place(a) - place(b)) * delay / link.nfft)
        end
      end
    end
    local function estimate(estimator)
      local h = link:with { estimator = estimator }:frame { snr = snr }:run("deinterleave").h
      return h:reshape(link.symbols, used)[1]
    end
    local expected = covariance * im.solve(covariance + link:n0(snr) * im.eye(used), estimate "ls")
    t.near(estimate "lmmse", expected, 1e-8, link.label)
  end
end)

t.test("LMMSE knows the line of sight, and estimates only what fades", function()
  for channel, eigenvalue in pairs { rayleigh = 64 / 10 / 10, iid = 1 / 10 } do
    local link =
      im.link { nfft = 64, estimator = "lmmse", symbols = 2, rician_k = 9, channel = channel }
    local noise, components =
      link:n0(-5) / (link.tx * link.k / link.n), channel == "iid" and 64 or 10
    local expected = components / 64 * eigenvalue * noise / (eigenvalue + noise)
    t.near(estimation_error(link, -5) / expected, 1, 0.035, channel)
  end
end)

t.test("under Doppler the estimate follows the channel through the frame", function()
  local link = im.link { nfft = 64, cp = 9, estimator = "lmmse", doppler = 300 }
  local frame = link:frame { snr = 60 }:run("estimate")
  t.equal(#frame.csi, 64 * (2 + link.symbols + 2))
  assert((frame.csi - frame.response):norm() < 0.1 * frame.response:norm())
  assert(
    (frame.response[1] - frame.response[#frame.csi - 63]):norm() > 0.3 * frame.response[1]:norm()
  )
end)

t.test("training counts in the energy and in the rate", function()
  local link = im.link { tx = 4, nfft = 64, cp = 16, estimator = "ls", symbols = 4 }
  t.near(link.efficiency, link:with { estimator = "perfect" }.efficiency / 2, 1e-12)
  local energy = mean(link, 50, "prefix", function(frame) return frame.sent:abs2():sum() end)
  local n0_in_time = link:n0(0) * link.n / link.k
  t.near(energy / link.bits_per_frame / n0_in_time, 1, 0.02)
end)

t.test(
  "with shifts each path only turns, at the Doppler times the cosine of a uniform angle",
  function()
    local link = im.link { nfft = 16, cp = 4, taps = 3, doppler = 30e3, doppler_model = "shifts" }
    local frame, sum, squares, frames = link:frame({ snr = 0 }):run("channel"), 0, 0, 500
    for _ = 1, frames do
      local turn, instants = frame.taps[2] / frame.taps[1], #frame.taps - 1
      t.near(frame.taps[instants + 1], frame.taps[1]:times(turn ^ instants), 1e-9)
      t.near(turn[2][1], turn[1][2], 1e-12, "the antenna pairs share it")
      for _, of_path in ipairs(turn[1][1]) do
        local share = of_path:arg() * instants / (2 * math.pi * 2 * 20 / 16)
        assert(math.abs(share) <= 1 and math.abs(of_path:abs() - 1) < 1e-12)
        sum, squares = sum + share, squares + share ^ 2
      end
      frame:next()
    end
    t.near(sum / (3 * frames), 0, 4 * math.sqrt(0.5 / (3 * frames)))
    t.near(squares / (3 * frames), 0.5, 4 * math.sqrt(0.125 / (3 * frames)))
    t.fails(function() link:with { doppler = 121e3 } end, "doppler = 121000", "120000")
    t.fails(function() link:with { doppler_model = "jakes" } end, '"shifts"')
  end
)

t.test("both engines follow shifts of up to 8 spacings, with any profile", function()
  for _, changes in ipairs {
    { doppler = 120e3 },
    { doppler = 120e3, nfft = 32, cp = 32, taps = 2 },
    { doppler = 40e3, channel = "tdl-d", delay_spread = 1e-6, cfo = 900, corr_rx = 0.5 },
    { doppler = 3e3, cp = 2, estimator = "ls" },
  } do
    local link =
      im.link({ nfft = 128, symbols = 2, doppler_model = "shifts", receiver_noise = "thermal" })
        :with(changes)
    im.dataset("moved.npz", link, { snr = 60, frames = 1, seed = 1 })
    local fast, frame = im.load("moved.npz"), link:frame({ snr = 60 }):run("deinterleave")
    t.near(fast.y, frame.y, 2e-4, link.label)
    t.near(fast.h, frame.h, 2e-4, link.label)
  end
end)
