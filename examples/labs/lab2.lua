-- Lab 2: bits in indices.
local lab = require "imlab.lab"

lab.begin("Lab 2: bits in indices",
  "see how the choice of active subcarriers carries bits, and how safe those bits are.")

set{tx = 1, rx = 1, n = 4, k = 2, mod = "bpsk", snr = 15}
local link = current.link

lab.say[[
Plain OFDM puts a symbol on every subcarrier. Index modulation leaves some off, and lets bits choose
which. This subblock of four subcarriers carries the bits 1 0 0 1:

  index bits 1 0: subcarriers 1 and 4 are on      +1  ###
  symbol bits 0 1: they send +1 and -1             0  ###  ---  ---  ###
                                                  -1                 ###
                                          subcarrier   1    2    3    4]]

lab.pause[[
In each subblock of 4 subcarriers only 2 are on. Type current.link.table to see which bits choose
which pair. Then run("map"), and compare current.frame.bits[1][1] with current.frame.x[1][1].]]

lab.ask{
  "Look only at current.frame.x[1][2], the second subblock. Which row of the table was used?",
  answer = function()
    local bits = current.frame:copy():run("map").bits[1][2]
    local index = 0
    for i = 1, link.p1 do index = 2 * index + bits[i] end
    return index + 1
  end,
  needs = {link},
  hint = "Find the two subcarriers that are not 0, then the row that lists them.",
  why = "The receiver does the same: it finds the active pair, and reads the bits off the table.",
}

lab.ask{
  "There are 70 ways to choose 4 of 8. How many index bits does set{n=8, k=4} give?",
  answer = link:with{n = 8, k = 4}.p1,
  hint = "A table needs a power of two of rows.",
  why = "Only 64 of the 70 patterns are used. The receiver must never decide on the other six.",
}

set(link)
local guess = lab.predict[[
Half of this link's bits are index bits. At 30 dB, how many percent of the errors will be in them?]]

lab.ask{
  "Measure it with sweep{snr=30}. How many percent of the bit errors are index errors?",
  answer = function()
    local point = lab.measured(link, 30, "run sweep{snr=30} first")[1]
    return 100 * point.index_errors / point.errors
  end,
  within = 0.5,
  solution = function() sweep{snr = 30} end,
  hint = "100 * index / errors, from the sweep's table.",
  why = ("You guessed %g. One faded subcarrier is enough to flip a symbol, but two patterns differ on "
    .. "two subcarriers, and both must fade. Index bits have twice the diversity."):format(guess),
}

local ofdm = link:with{scheme = "vblast"}
guess = lab.predict[[
Plain OFDM with BPSK also carries 4 bits on 4 subcarriers. At 30 dB, how many times as many errors
will it make as this link?]]

---@param snr number
---@return number
local function ratio_at(snr)
  local advice = "sweep both links at 0 and 30 dB first"
  return lab.measured(ofdm, snr, advice)[1].ber / lab.measured(link, snr, advice)[1].ber
end

lab.ask{
  [[
Measure both. imlab's name for OFDM without index modulation is "vblast":

  ofdm = current.link:with{scheme="vblast", label="plain OFDM"}
  r = sweep{current.link, ofdm, snr={0, 30}}

What is the BER of plain OFDM at 30 dB, divided by that of index modulation?]],
  answer = function() return ratio_at(30) end,
  within = "5%",
  solution = function() sweep{link, ofdm, snr = {0, 30}} end,
  hint = "r[2][2].ber / r[1][2].ber",
  why = ("You guessed %g. Two things make about 4: half of the bits hardly ever fail, and the two "
    .. "subcarriers that are on share the energy of four."):format(guess),
}

lab.ask{
  "Look at the same sweep. Which link makes fewer errors at 0 dB?",
  choices = {"index modulation", "plain OFDM"},
  answer = function() return ratio_at(0) > 1 and "a" or "b" end,
  hint = "Compare the first row of the two tables.",
  why = "In strong noise the receiver often takes the wrong pair for active. It then reads the "
    .. "symbols from the wrong subcarriers too, so one mistake costs several bits.",
}

lab.finish()
