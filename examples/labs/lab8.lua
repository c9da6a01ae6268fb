-- Lab 8: what does motion do to OFDM, and what helps?
local lab = require "imlab.lab"

lab.begin(
  "Lab 8: what does motion do to OFDM?",
  "find the error floor that Doppler causes, and see an equalizer and OTFS remove it."
)

set {
  scheme = "vblast",
  tx = 1,
  rx = 1,
  mod = "qpsk",
  nfft = 32,
  cp = 4,
  taps = 4,
  symbols = 8,
  doppler = 1850,
  doppler_model = "shifts",
  snr = 20,
}
local link = current.link

lab.pause [[
On a fast train each echo arrives with a Doppler shift of its own. Type plot.doppler() to see this
frame's four paths. The channel now changes within one OFDM symbol, so each subcarrier leaks into its
neighbours. Type plot.matrix() to see that: at rest, only the diagonal would be there.]]

lab.ask {
  "The train runs at 500 km/h, and the carrier is at 4 GHz. What is the largest shift, in Hz?",
  answer = 500 / 3.6 * 4e9 / 299792458,
  within = "2%",
  hint = "It is the carrier times the speed, over the speed of light.",
  why = "That is an eighth of the 15 kHz between subcarriers.",
}

local guess =
  lab.predict("At rest, 20 dB more would lower the BER 100 times. How many times will it here?")

---@param changes table
---@param snr number
---@return number
local function ber(changes, snr)
  return lab.measured(link:with(changes), snr, "run that sweep first")[1].ber
end

lab.ask {
  "Measure it with r = sweep{snr={20, 40}, frames=4000}. What is the BER at 40 dB?",
  answer = function() return ber({}, 40) end,
  within = "2%",
  solution = function() im.sweep { link, snr = { 20, 40 }, frames = 4000 } end,
  hint = "Print r.",
  why = ("You guessed %g. The leaks grow with the signal, so the BER has a floor."):format(guess),
}

lab.ask {
  [[
An equalizer that knows the whole matrix can undo the leaks. Type set{equalizer="mmse"}, and then
r = sweep{snr=20, frames=4000}. What is the BER now?]],
  answer = function() return ber({ equalizer = "mmse" }, 20) end,
  within = "2%",
  solution = function() im.sweep { link:with { equalizer = "mmse" }, snr = 20, frames = 4000 } end,
  hint = "Print r.",
  why = "That is about the BER at rest. What is left comes from subcarriers that have faded.",
}

local spread = { equalizer = "mmse", waveform = "otfs" }
lab.ask {
  [[
OTFS spreads each symbol over all subcarriers of the frame. Type set{waveform="otfs"}, and look at
plot.cells() and plot.matrix(). Then run r = sweep{snr=15, frames=4000}. What is the BER?]],
  answer = function() return ber(spread, 15) end,
  within = "2%",
  solution = function() im.sweep { link:with(spread), snr = 15, frames = 4000 } end,
  hint = "Print r.",
  why = "It is lower with 5 dB less, since no symbol is lost in one fade.",
}

lab.ask {
  "A code also spreads each bit over the frame. What would you expect of OTFS against OFDM with a code, and why?",
  free = true,
}

lab.finish()
