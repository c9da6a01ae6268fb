-- Rounds between the detector and the decoder: stepping, sweeps, users' detectors and the EXIT chart.
local t = require "support"

local link =
  im.link { tx = 4, rx = 4, k = 3, mod = "qpsk", nfft = 128, code = "conv-1/2", iterations = 3 }

t.test("the stepper goes round the loop, and back", function()
  local frame, seen, llrs = link:frame { snr = 1 }:run("deinterleave"), {}, {}
  while not frame.done do
    seen[#seen + 1] = frame:step().stage .. frame.round
    llrs[frame.round] = frame.bit_llr
  end
  t.equal(
    table.concat(seen, " "),
    "detect1 demap1 decode1 detect2 demap2 decode2 detect3 demap3 decode3"
  )
  t.equal(frame:back(4).stage .. frame.round, "demap2")
  t.equal(frame.bit_llr, llrs[2])
  t.equal(frame:copy():run("detect").bit_llr, llrs[2])
  t.equal(frame.prior, frame:copy():run("decode", 1).extrinsic)
  t.equal(frame:run("fft").round, 1)
  t.equal(frame:run().bit_llr, llrs[3])
  t.equal(llrs[1], link:with { iterations = 1 }:frame { snr = 1 }:run().bit_llr)
  t.fails(function() frame:run("detect", 4) end, "round = 4", "1 to 3")
end)

t.test("errors fall and information rises, and each round says so", function()
  local frame = link:frame { snr = 1 }:run()
  local first, last = frame.rounds[1], frame.rounds[3]
  assert(
    first.errors > 10
      and last.errors < first.errors / 4
      and last.detector_errors < first.detector_errors / 2
  )
  assert(last.detector_information > first.detector_information + 0.1)
  t.equal(frame.index_errors + frame.symbol_errors, first.detector_errors)
  t.equal(frame.errors, last.errors)
  t.contains(tostring(frame), "round 3 of 3", ("%.3f"):format(first.decoder_information))
  frame:run("detect", 2)
  t.equal(#frame.rounds, 1)
  t.contains(frame:explain(), "Priors: ")
  t.equal(frame:inspect(5).bit_llr[2], frame.bit_llr[2][5])
  frame:save("frame.lua")
  t.equal(dofile("frame.lua").bit_llr, frame.bit_llr)
end)

-- Rounds magnify a tie in a list, so of k-best and LDPC only the frames in error are compared.
t.test("both engines count the frames as they step, with every detector and code", function()
  for _, case in ipairs {
    { {}, -2, "errors" },
    { { detector = "ml", tx = 2, rx = 2 }, -2, "errors" },
    { { doppler = 300, symbols = 2, nfft = 36 }, -2, "errors" },
    { { detector = "k-best" }, -1, "frame_errors" },
    { { scheme = "iq", detector = "k-best" }, 0, "frame_errors" },
    { { code = "ldpc-1/2" }, 0, "frame_errors" },
  } do
    local changes, snr, count = table.unpack(case)
    local own, stepped = link:with(changes), 0
    for index = 1, 10 do
      local errors = own:frame { snr = snr, index = index }:run().errors
      stepped = stepped + (count == "errors" and errors or math.min(errors, 1))
    end
    assert(stepped > 0 and stepped ~= 10, own.label)
    t.each_engine(
      function(engine)
        t.equal(
          im.sweep { own, snr = snr, frames = 10, engine = engine }[1][1][count],
          stepped,
          own.label
        )
      end
    )
  end
end)

t.test("rounds lower the frame error rate of both codes", function()
  for _, changes in ipairs { {}, { code = "ldpc-1/2" }, { code = "ldpc-1/2", detector = "k-best" } } do
    local own = link:with(changes)
    local result = im.sweep { own:with { iterations = 1 }, own, snr = 1, frames = 600 }
    assert(result[2][1].fer_high < result[1][1].fer_low, own.label)
    t.equal(result[2][1].index_errors, result[1][1].index_errors)
  end
end)

t.test("once LDPC's checks hold, the message stays", function()
  local frame = link:with { code = "ldpc-1/2" }:frame { snr = 8 }:run("decode")
  t.contains(tostring(frame), "All parity checks")
  t.equal(frame.extrinsic, 12 - 24 * frame.bits)
  t.contains(tostring(frame:run()), "Kept the message of round 1")
  t.equal(frame.decoded, frame.message)
end)

t.test("a saved sweep goes on with its rounds and list", function()
  local own = link:with { detector = "k-best", list = 4, code = "ldpc-2/3" }
  for _, path in ipairs { "r.json", "r.csv", "r.mat" } do
    im.sweep { own, snr = 1, frames = 8, save = path }
    t.equal(im.load(path)[1].link, own)
    t.equal(
      t.counts(im.sweep { own, snr = 1, frames = 20, save = path }),
      t.counts(im.sweep { own, snr = 1, frames = 20 })
    )
  end
end)

--- BPSK from two antennas to one: the exact extrinsic LLR of each.
local PYTHON = [[
import numpy as np
def detect(y, h, n0, link, prior=None):
    y, h = y[:, 0], h[:, 0, 0]
    like = lambda a, b: -abs(y - a * h - b * h[:, ::-1]) ** 2 / n0 + b * prior[:, ::-1, 0] / 2
    llr = np.logaddexp(like(1, 1), like(1, -1)) - np.logaddexp(like(-1, 1), like(-1, -1))
    return {"bits": (llr + prior[:, :, 0] < 0)[:, :, None], "bit_llr": llr[:, :, None]}
]]
local OCTAVE = [[
function answer = detect(y, h, n0, link, prior)
  h = reshape(h, [], 2);
  like = @(a, b) exp(-abs(y - a * h - b * fliplr(h)) .^ 2 / n0 + b * fliplr(prior) / 2);
  answer.bit_llr = log((like(1, 1) + like(1, -1)) ./ (like(-1, 1) + like(-1, -1)));
  answer.bits = answer.bit_llr + prior < 0;
end
]]
local pair = im.link {
  scheme = "vblast",
  rx = 1,
  nfft = 64,
  detector = "ml",
  code = "conv-1/2",
  iterations = 3,
}

t.test("users' detectors get the priors, and then count as the built-in one", function()
  local function counts(detector)
    return im.sweep { pair:with { detector = detector }, snr = 2, frames = 10 }[1][1].errors
  end
  local expected = counts("ml")
  assert(
    expected > 0
      and expected < im.sweep { pair:with { iterations = 1 }, snr = 2, frames = 10 }[1][1].errors
  )
  t.equal(counts(im.detector("python", t.write("pair.py", PYTHON))), expected)
  t.equal(counts(im.detector("octave", t.write("pair.m", OCTAVE))), expected)
  t.equal(
    counts(
      im.detector(
        "lua",
        function(y, h, n0, _, prior)
          return pair:detect { y = y, h = h, n0 = n0, soft = true, prior = prior }
        end
      )
    ),
    expected
  )
  local frame = pair:with { detector = "python" }:frame { snr = 2 }:run()
  t.near(frame:inspect(3).bit_llr[1], frame.bit_llr[1][3], 1e-9)
end)

t.test("one that takes no priors is refused, and one that mistakes them is found out", function()
  for _, code in ipairs {
    function(y, h, n0) return pair:detect { y = y, h = h, n0 = n0 } end,
    t.write("deaf.py", "def detect(y, h, n0, link): pass"),
    t.write("deaf.m", "function answer = detect(y, h, n0, link)\nend"),
  } do
    t.fails(
      function() pair:with { detector = im.detector("deaf", code) }:frame { snr = 0 }:run() end,
      "takes no priors"
    )
  end
  local twice = pair:with { iterations = 2 }
  local mistaken = im.detector("posterior", function(y, h, n0, _, prior)
    local answer = pair:detect { y = y, h = h, n0 = n0, soft = true, prior = prior }
    return { bits = answer.bits, bit_llr = answer.bit_llr + prior }
  end)
  t.equal(
    im.compare(twice:with { detector = mistaken }, twice, { snr = 2, frames = 1 }).differs,
    "bit_llr"
  )
end)

--- The information in Gaussian LLRs of this mean, by the midpoint rule.
local function information(mean)
  local loss = 0
  for z = -7.995, 8, 0.01 do
    loss = loss + math.exp(-z * z / 2) * math.log(1 + math.exp(-mean - z * math.sqrt(2 * mean)), 2)
  end
  return 1 - loss * 0.01 / math.sqrt(2 * math.pi)
end

t.test(
  "the EXIT chart has BPSK's capacity, and a decoder's curve with the code's rate as its area",
  function()
    for code, rate in pairs { ["conv-1/2"] = 1 / 2, ["conv-3/4"] = 3 / 4 } do
      local frame =
        im.link { scheme = "vblast", tx = 1, rx = 1, channel = "awgn", nfft = 4096, code = code }
          :frame { snr = 0 }
      local detector, decoder =
        table.unpack(require("imlab.plot.signals").figure(frame, "exit").series)
      for i, told in ipairs(detector.x) do
        t.near(told, (i - 1) / (#detector.x - 1), 0.03)
        t.near(detector.y[i], information(4 / frame.n0), 0.03)
      end
      local area = 0
      for i = 2, #decoder.x do
        area = area + (decoder.x[i] - decoder.x[i - 1]) * (decoder.y[i] + decoder.y[i - 1]) / 2
      end
      t.near(area, rate, 0.04, code)
    end
    t.fails(function() im.link {}:frame { snr = 0 }:plot("exit") end, "needs a code")
  end
)

t.test("its staircase is the frame's rounds, and drawing it changes nothing", function()
  local frame = link:frame { snr = 1 }:run()
  local decoded = frame.decoded
  local path = require("imlab.plot.signals").figure(frame, "exit").series[3]
  t.equal(
    { #path.x, path.x[7], path.y[7] },
    { 7, frame.rounds[3].decoder_information, frame.rounds[3].detector_information }
  )
  t.equal(frame:back():step().decoded, decoded)
end)

t.test(
  "LDPC at any rate counts alike on both engines, saves, and is refused out of reach",
  function()
    for code, case in pairs {
      ["ldpc-1/12"] = { 85, 0 },
      ["ldpc-449/1024"] = { 449, 2 },
      ["ldpc-9/10"] = { 921, 7 },
    } do
      local own = im.link { code = code, iterations = 2 }
      t.equal({ own.code, own.bits_per_frame }, { code, case[1] })
      local fast = im.sweep { own, snr = { case[2], 40 }, frames = 30, save = "rate.json" }
      local exact = im.sweep { own, snr = case[2], frames = 30, engine = "reference" }[1][1]
      assert(exact.frame_errors > 0 and exact.frame_errors < 20 and fast[1][2].errors == 0, code)
      t.equal(fast[1][1].failing, exact.failing, code)
      t.equal(im.load("rate.json")[1].link, own)
      os.remove("rate.json")
    end
    t.fails(function() im.link { code = "ldpc-99/100" } end, "too little parity", "such as 5/6")
    t.fails(
      function() im.link { code = "ldpc-1/20", nfft = 16 } end,
      "a message of 1 in a frame of 32 bits"
    )
    for _, code in ipairs { "ldpc-1/1", "ldpc-0/2", "ldpc-1/51", "ldpc-1/2x", "ldpc" } do
      t.fails(function() im.link { code = code } end, code, '"ldpc-A/B"')
    end
  end
)

t.test("the fast engine ends the rounds early, and still counts as the reference does", function()
  for _, detector in ipairs { "mmse", "mmse-llr-osic", "ml" } do
    local small = im.link { k = 3, mod = "qpsk", nfft = 32, code = "conv-1/2", detector = detector }
    local function errors(rounds, engine)
      local plan = { small:with { iterations = rounds }, snr = 5, frames = 60, engine = engine }
      return im.sweep(plan)[1][1].errors
    end
    t.equal(errors(5, "fast"), errors(5, "reference"))
    assert(errors(5, "fast") < errors(2, "fast"), detector) -- so the later rounds do matter here
  end
end)
