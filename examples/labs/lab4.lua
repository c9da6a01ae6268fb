-- Lab 4: diversity, ML and the bound.
local lab = require "imlab.lab"

lab.begin("Lab 4: diversity, ML and the bound",
  "read the diversity order off a curve, and see what ML detection gains over a linear filter.")

set{tx = 2, rx = 2, n = 4, k = 2, mod = "bpsk", detector = "ml"}

lab.pause[[
At high SNR a fading link's BER falls by a fixed number of decades for every 10 dB. That number is
the diversity order. Type im.spectrum(current.link): it lists the ways to mistake one subblock for
another. Those on the fewest subcarriers fade most often, and decide the slope.]]

local guess = lab.predict("What diversity order will ML reach with 2 transmit and 2 receive antennas?")

---@param detector string
---@return fun(given: any): boolean, string
local function slope_of(detector)
  return function(given)
    local curve = current.result and current.result[1]
    if not curve or curve.link.detector ~= detector or #curve < 2 then
      return false, ("sweep %s at two or more points first"):format(detector)
    end
    return type(given) == "number" and math.abs(given - curve:diversity()) <= 0.15, "that is not your curve's slope"
  end
end

lab.ask{
  "Measure it: r = sweep{snr={14, 19}}. How many decades does your curve fall for 10 dB?",
  judge = slope_of("ml"),
  hint = "Take log10 of the ratio of the two BERs, and double it. r[1]:diversity() does that.",
  why = ("You guessed %g. ML keeps the diversity of both receive antennas."):format(guess),
}

lab.ask{
  'b = im.theory(current.link, "ml-bound", im.range(0, 20, 5)) is the union bound, and r:plot{b} '
    .. "draws both. At what Eb/N0 does the bound reach BER 1e-5?",
  answer = function() return im.theory(current.link, "ml-bound", im.range(0, 40, 5)):snr_at(1e-5) end,
  within = 0.5,
  hint = "b:snr_at(1e-5)",
  why = "The bound is loose at low SNR, where it counts overlapping errors twice, and tight above.",
}

lab.ask{
  'Now set{detector="mmse-llr"} and sweep{snr={25, 35}}. What is its slope?',
  judge = slope_of("mmse-llr"),
  hint = "current.result[1]:diversity()",
  why = "A linear filter spends one receive antenna on cancelling the other stream: R - T + 1 is left.",
}

lab.finish()
