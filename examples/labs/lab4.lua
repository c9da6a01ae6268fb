-- Lab 4: diversity, ML and the bound.
local lab = require "imlab.lab"

lab.begin("Lab 4: diversity, ML and the bound",
  "read the diversity order off a curve, and see what ML detection gains over a linear filter.")

set{tx = 2, rx = 2, n = 4, k = 2, mod = "bpsk", detector = "ml"}
local ml, linear = current.link, current.link:with{detector = "mmse-llr"}

lab.pause[[
At high SNR a fading link's BER falls by a fixed number of decades for every 10 dB. That number is
the diversity order. Type im.spectrum(current.link): it lists the ways to mistake one subblock for
another. Those on the fewest subcarriers fade most often, and decide the slope.]]

local guess = lab.predict("What diversity order will ML reach with 2 transmit and 2 receive antennas?")

--- A measured slope is a little off the diversity order, so both are right.
---@param link Link
---@param snr number[]
---@param order integer
---@return fun(): number[]
local function slope_of(link, snr, order)
  local advice = ("sweep %s at %g and %g dB first"):format(link.detector, snr[1], snr[2])
  return function() return {lab.measured(link, snr, advice):diversity(), order} end
end

lab.ask{
  "Measure it: r = sweep{snr={14, 19}}. How many decades does your curve fall for 10 dB?",
  answer = slope_of(ml, {14, 19}, 2),
  within = 0.15,
  solution = function() sweep{snr = {14, 19}} end,
  hint = "Take log10 of the ratio of the two BERs, and double it. r[1]:diversity() does that.",
  why = ("You guessed %g. ML keeps the diversity of both receive antennas, so the order is 2. A slope "
    .. "that is measured at a finite SNR lies a little off that."):format(guess),
}

lab.ask{
  'b = im.theory(current.link, "ml-bound", im.range(0, 20, 5)) is the union bound, and r:plot{b} '
    .. "draws both. At what Eb/N0 does the bound reach BER 1e-5?",
  answer = (im.theory(ml, "ml-bound", im.range(0, 40, 5)):snr_at(1e-5)),
  needs = {ml},
  within = 0.5,
  hint = "b:snr_at(1e-5)",
  why = "The bound is loose at low SNR, where it counts overlapping errors twice, and tight above.",
}

lab.ask{
  'Now set{detector="mmse-llr"} and sweep{snr={25, 35}}. What is its slope?',
  answer = slope_of(linear, {25, 35}, 1),
  within = 0.15,
  solution = function() sweep{linear, snr = {25, 35}} end,
  hint = "current.result[1]:diversity()",
  why = "A linear filter spends one receive antenna on cancelling the other stream: R - T + 1 is left.",
}

lab.finish()
