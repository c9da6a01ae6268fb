-- Lab 3: LLRs and the MMSE detector.
local lab = require "imlab.lab"

lab.begin("Lab 3: LLRs and the MMSE detector",
  "follow the MMSE-LLR detector from the filter's output to its decision.")

set{tx = 2, rx = 2, n = 4, k = 2, mod = "qpsk", detector = "mmse-llr", snr = 5}
local link = current.link

lab.pause[[
Two antennas send at once, so each receiver hears a mix. Type run(), then plot.constellation() to
see the mix and what the MMSE filter makes of it. Raise snr with set{snr=20}: the draws stay the
same, and the clouds tighten. Go back to set{snr=5} when you have seen it.]]

lab.ask{
  "explain(1, 3) shows one subblock. Its column llr is the evidence that a subcarrier is on. "
    .. "Which row of current.link.table has the largest sum of LLRs?",
  answer = function()
    local sums = current.frame:inspect(3).pattern_sums[1]
    for row, sum in ipairs(sums) do
      if sum == sums:max() then return row end
    end
  end,
  needs = {link, snr = 5},
  hint = "Add the LLRs of each row's two subcarriers. plot.llr{antenna=1, subblock=3} draws them.",
  why = "That sum is the whole decision on the pattern. The symbols are sliced afterwards.",
}

lab.ask{
  "In the same table, the filter's gain Q is below 1. For subcarrier 1, what is Q (1 - Q) K/N?",
  answer = function() return current.frame:inspect(3).variance[1][1] end,
  within = 0.002,
  needs = {link, snr = 5},
  hint = "K/N is 0.5. Then look for your number in the table.",
  why = "It is the variance. A gain near 1 means a clean estimate, and so a large LLR.",
}

local guess = lab.predict[[
Zero forcing removes the other antenna completely, where MMSE leaves some. For each error of
mmse-llr at 5 dB, how many will zf make?]]

lab.ask{
  'Measure that ratio of BERs: sweep{current.link, current.link:with{detector="zf"}, snr=5}.',
  answer = function()
    local zf = lab.measured(link:with{detector = "zf"}, 5, "run that sweep first")
    return zf[1].ber / lab.measured(link, 5, "run that sweep first")[1].ber
  end,
  within = "5%",
  solution = function() sweep{link, link:with{detector = "zf"}, snr = 5} end,
  hint = "current.result[2][1].ber / current.result[1][1].ber",
  why = ("You guessed %g. Where the two antennas' channels look alike, undoing the mix exactly "
    .. "amplifies the noise. MMSE accepts a little interference instead."):format(guess),
}

lab.finish()
