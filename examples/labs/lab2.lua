-- Lab 2: bits in indices.
local lab = require "imlab.lab"

lab.begin("Lab 2: bits in indices",
  "see how the choice of active subcarriers carries bits, and how safe those bits are.")

set{tx = 1, rx = 1, n = 4, k = 2, mod = "bpsk", snr = 15}
local link = current.link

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

lab.finish()
