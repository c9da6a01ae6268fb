-- im.required_snr on real links, against closed forms.
local t = require "support"

local function required(options)
  options.plot = false
  return im.required_snr(options)
end

local function decibels(ratio) return 10 * math.log(ratio, 10) end

local function solve(falling, wanted)
  local low, high = -20, 200
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if falling(10 ^ (middle / 10)) > wanted then
      low = middle
    else
      high = middle
    end
  end
  return low
end

--- Q(x), by Craig's integral.
local function tail(x)
  local sum, steps = 0, 200
  for i = 1, steps do
    sum = sum + math.exp(-x * x / (2 * math.sin((i - 0.5) * math.pi / 2 / steps) ^ 2))
  end
  return sum / (2 * steps)
end

local function on_awgn(ratio) return tail(math.sqrt(2 * ratio)) end

local function with_two_branches(ratio)
  local wrong = 0.5 / ((1 + ratio) * (1 + math.sqrt(ratio / (1 + ratio))))
  return wrong ^ 2 * (3 - 2 * wrong)
end

local bpsk = im.link { scheme = "vblast", tx = 1, rx = 1, nfft = 64, cp = 0, taps = 1 }
local awgn = bpsk:with { channel = "awgn" }

for _, case in
  ipairs(t.share {
    { "flat fading", bpsk, { ber = 1e-2, within = 0.3 }, decibels(0.98 ^ 2 / (1 - 0.98 ^ 2)) },
    { "AWGN", awgn, { ber = 1e-3, within = 0.1 }, solve(on_awgn, 1e-3) },
    { "frames on AWGN", awgn, { fer = 0.1, within = 0.1 }, solve(on_awgn, 1 - 0.9 ^ (1 / 64)) },
  })
do
  t.test("the interval holds the closed form 19 times in 20: " .. case[1], function()
    local held, seeds = 0, t.sanitized and 30 or 200
    for seed = 1, seeds do
      local target = case[3]
      local point = required {
        case[2],
        ber = target.ber,
        fer = target.fer,
        within = target.within,
        seed = seed,
        threads = 1,
      }[1][1]
      assert(math.max(point.snr_high - point.snr, point.snr - point.snr_low) <= target.within)
      held = held + (point.snr_low <= case[4] and case[4] <= point.snr_high and 1 or 0)
    end
    t.near(held / seeds, 0.95, 3 * math.sqrt(0.95 * 0.05 / seeds))
  end)
end

t.test(
  "a deep target is reached by splitting, and a link that it cannot serve is refused",
  function()
    local point = required { bpsk:with { rx = 2 }, ber = 1e-11, within = 0.3 }[1][1]
    t.equal(point.method, "splitting")
    t.near(point.snr, solve(with_two_branches, 1e-11), point.snr_high - point.snr_low)
    assert(point.frames < 1e5)
    local coded = im.link { code = "ldpc-1/2" }
    t.fails(function() required { coded, ber = 1e-12 } end, "bits of counting", "a code ties")
    t.fails(function() required { coded, ber = 1e-3, method = "splitting" } end, "a code ties")
    t.fails(function() required { bpsk, fer = 1e-3, method = "splitting" } end, "no fer")
  end
)

t.test(
  "on a steep coded curve, sweeps at the interval's ends lie on both sides of the target",
  function()
    local coded = awgn:with { nfft = 512, code = "ldpc-1/2" }
    local point = required { coded, fer = 0.05 }[1][1]
    local ends = im.sweep {
      coded,
      snr = { point.snr - 0.2, point.snr + 0.2 },
      frame_errors = 50,
      plot = false,
    }[1]
    assert(ends[1].fer_low > 0.05 and ends[2].fer_high < 0.05)
  end
)

t.test("a floor is reported as one, with its height", function()
  -- An H with an error of variance e correlates with the truth by 1 / sqrt(1 + e).
  local r, said
  said = t.warnings(
    function() r = required { bpsk, ber = 1e-2, within = 1, vary = { csi_error = { 0.01, 0.2 } } } end
  )
  assert(r[1][1] and not r[2][1])
  t.near(tonumber(r[2].reason:match("floor near (%S+)")) / ((1 - 1.2 ^ -0.5) / 2), 1, 0.4)
  t.contains(said, "csi_error=0.2 has no required SNR", "floor")
  t.contains(r, "floor near")
  t.contains(require("imlab.plot.curves").figure({ r }).shared, "not reached by 1 link")
end)

local link = im.link { nfft = 64, cp = 16 }

local function answers(r)
  local list = {}
  for i, curve in ipairs(r) do
    local p = curve[1]
    list[i] = p and ("%a %a %a %d %s"):format(p.snr, p.snr_low, p.esn0_high, p.frames, p.stop)
      or curve.reason
  end
  return table.concat(list, "; ")
end

t.test("an answer depends on neither the threads nor the other links", function()
  local all = required { link, ber = 1e-3, within = 0.3, vary = { k = { 1, 2, 3 } }, threads = 3 }
  t.equal(answers { all[2] }, answers(required { link, ber = 1e-3, within = 0.3, threads = 1 }))
  t.near(all[2][1].esn0 - all[2][1].snr, link:frame({ snr = 0 }).esn0, 1e-9)
end)

t.test("a file keeps each link and target, and a tighter interval builds on it", function()
  local floored = link:with { csi_error = 0.3 }
  for _, path in ipairs { "found.json", "found.csv", "found.mat" } do
    local first = required { link, floored, ber = 1e-3, within = 0.5, save = path }
    t.equal(t.warnings(function() t.equal(answers(im.load(path)), answers(first)) end), "")
    required { link, fer = 0.1, within = 0.5, save = path }
    local again = required { floored, link, ber = 1e-3, within = 0.5, save = path }
    t.equal(
      { answers { again[2], again[1] }, again[2][1].seconds },
      { answers(first), first[1][1].seconds }
    )
    local tighter = required { link, ber = 1e-3, within = 0.1, save = path }[1]
    t.equal(tighter.probes[#first[1].probes].seconds, first[1].probes[#first[1].probes].seconds)
    assert(tighter[1].snr_high - tighter[1].snr_low <= 0.2 and #im.load(path) == 3)
    t.fails(function() im.sweep { link, snr = 0, save = path } end, "is from im.required_snr")
  end
end)

t.test("after Ctrl-C it keeps what it has, and then ends as an unbroken run does", function()
  local script = [[local calls, link = 0, im.link{nfft=16, cp=4, taps=2}
    im.detector("relay", function(y, h, n0)
      calls = calls + 1
      if calls == 9000 and os.getenv("STOP") then os.execute("(sleep 0.01; kill -INT $PPID) &") end
      return link:detect{y=y, h=h, n0=n0}
    end)
    local p = im.required_snr{link:with{detector="relay"}, ber=2e-2, within=0.12, save=arg[1]}[1][1]
    print(p.stop, p.snr, p.snr_low, p.frames)]]
  local command = ("%s --quiet %s "):format(t.program, t.write("stopped.lua", script))
  local output, _, status = t.shell("STOP=1 " .. command .. "stopped.json")
  t.equal({ output:match("%a+"), status }, { "interrupted", 130 })
  t.equal(t.succeeds(command .. "stopped.json"), (t.succeeds(command .. "whole.json")))
end)

t.test("a saved search does not go on with code that has changed", function()
  local function search_with(gain)
    local stage = im.stage("gain", load(("return function(x) return %s * x end"):format(gain))())
    return required {
      link:with { nfft = 16, rx_stage = stage },
      ber = 0.05,
      within = 2,
      save = "own.json",
    }
  end
  t.equal(answers(search_with(1)), answers(search_with(1)))
  t.fails(function() search_with(2) end, "another version of rx_stage")
end)

t.test("a few channel draws of the user's leave an interval that frames cannot narrow", function()
  local few = bpsk:with { channel = im.channel { taps = t.gaussian(32, 1, 1, 1) } }
  local point = required { few, ber = 2e-2 }[1][1]
  t.equal(point.stop, "draws")
  assert(point.snr_high - point.snr_low > 2 and point.frames % 32 == 0)
end)

t.test("one link's answers for two targets are labelled by them", function()
  for _, ber in ipairs { 0.1, 0.01 } do
    required { bpsk, ber = ber, within = 1, save = "two.json" }
  end
  local listed = tostring(im.load("two.json"))
  t.contains(listed, ", BER 0.1", ", BER 1e-2")
  assert(not listed:find("(2)", 1, true), listed)
end)

t.test("bad input is refused before any work", function()
  for _, case in ipairs {
    { {}, "either ber or fer" },
    { { ber = 1e-3, fer = 1e-2 }, "either ber or fer" },
    { { ber = 0 }, "ber = 0" },
    { { ber = 0.5 }, "ber = 0.5", "to 0.3" },
    { { fer = "1e-2" }, "fer =" },
    { { ber = 1e-3, within = 0 }, "within = 0" },
    { { ber = 1e-3, snr = 10 }, 'no option "snr"' },
    { { ber = 1e-3, max_frames = 0.5 }, "max_frames = 0.5" },
    { { ber = 1e-3, method = "guess" }, 'method = "guess"' },
    { { ber = 1e-9, within = 0.001, save = "a.txt" }, "a.txt" },
    { { ber = 1e-9, within = 0.001, plot = { axis = "snr" } }, "efficiency" },
  } do
    case[1][1] = link
    t.fails(function() im.required_snr(case[1]) end, table.unpack(case, 2))
  end
  t.fails(function() im.required_snr { ber = 1e-3 } end, "1 to 10000 links")
end)
