-- Lab 7: how dense should pilots be?
local lab = require "imlab.lab"

lab.begin(
  "Lab 7: how dense should pilots be?",
  "weigh what pilots cost against what they tell the receiver, and find the best spacing."
)

set {
  tx = 1,
  rx = 2,
  k = 3,
  mod = "qpsk",
  nfft = 256,
  cp = 18,
  taps = 6,
  estimator = "ls",
  pilot_spacing = 8,
  snr = 15,
}
local link = current.link

lab.pause [[
A real receiver does not know H. So the sender puts known values, the pilots, among the data. The
receiver divides by them, and draws straight lines from one to the next. Type plot.pilots() to see
where they lie, and plot.channel() to see the lines against the true H.]]

lab.ask {
  "Every eighth subcarrier is a pilot. What share of the energy that is sent carries no data?",
  answer = 1 / 8,
  within = "2%",
  hint = "A pilot has as much energy as a subcarrier of data has on average.",
  why = "Eb counts that energy, so at the same Eb/N0 denser pilots leave more noise on the data.",
}

lab.ask {
  "The channel has 6 taps, and there are 256 subcarriers. What is the fewest pilots that can pin H down?",
  answer = 6,
  hint = "H is the Fourier transform of the taps. How many unknowns is that?",
  why = "So the spacing can be at most 256 / 6, about 42. Straight lines give up long before that.",
}

local guess = lab.predict("Of the spacings 2, 6, 16 and 24, which will give the lowest BER?")
local SPACINGS = { 2, 6, 16, 24 }

---@param estimator string
---@param spacing integer
---@return table
local function measured(estimator, spacing)
  return lab.measured(
    link:with { estimator = estimator, pilot_spacing = spacing },
    15,
    "run that sweep first"
  )[1]
end

---@param estimator string
local function measure(estimator)
  im.sweep {
    link:with { estimator = estimator },
    vary = { pilot_spacing = SPACINGS },
    snr = 15,
    frames = 5000,
  }
end

lab.ask {
  [[
Measure it, and see both the BER and the estimate's mean squared error (MSE). Which spacing is best?

  r = sweep{vary={pilot_spacing={2, 6, 16, 24}}, snr=15, frames=5000}]],
  answer = function()
    local best = SPACINGS[1]
    for _, spacing in ipairs(SPACINGS) do
      if measured("ls", spacing).ber < measured("ls", best).ber then best = spacing end
    end
    return best
  end,
  solution = function() measure("ls") end,
  hint = "Print r, or draw it with r:plot().",
  why = ("You guessed %g. Denser pilots waste energy, and between sparser ones the lines miss H."):format(
    guess
  ),
}

lab.ask {
  [[
The estimator "lmmse" knows that H comes from 6 taps, and uses all the pilots for every subcarrier.
Type set{estimator="lmmse"}, and run the same sweep. What is the MSE at a spacing of 24?]],
  answer = function() return measured("lmmse", 24).mse end,
  within = "2%",
  solution = function() measure("lmmse") end,
  hint = 'It is the last column. r:plot{metric="mse"} draws it.',
  why = ("With straight lines it is %.2f, and more SNR would hardly lower that."):format(
    im.theory(link:with { pilot_spacing = 24 }, "mse", 15)[1].mse
  ),
}

lab.ask {
  "In a hall with echoes four times as long, how would you change the pilots? Answer in a sentence or two.",
  free = true,
}

lab.finish()
