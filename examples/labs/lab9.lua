-- Lab 9: can frames cross a room?
local lab = require "imlab.lab"

lab.begin(
  "Lab 9: can frames cross a room?",
  "send frames as sound, find them in a recording, and measure the room's channel."
)

set {
  tx = 1,
  rx = 1,
  k = 3,
  mod = "qpsk",
  nfft = 256,
  used = 192,
  cp = 64,
  spacing = 15.625,
  symbols = 4,
  estimator = "ls",
}
local link, seed = current.link, current.seed
local RATE = 48000

---@param path string
---@param samples number[] from -1 to 1
local function write_sound(path, samples)
  local data = {}
  for i, sample in ipairs(samples) do
    data[i] = string.pack("<i2", math.floor(32767 * sample))
  end
  local format = string.pack("<I4 I2 I2 I4 I4 I2 I2", 16, 1, 1, RATE, 2 * RATE, 2, 16)
  local body = "WAVEfmt " .. format .. "data" .. string.pack("<s4", table.concat(data))
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write("RIFF", string.pack("<s4", body)))
end

--- In the place of a loudspeaker and a microphone: a pause, an echo after 2 ms, and noise.
local function room()
  local sent, heard, pause = im.load("sent.wav"):table(), {}, 5000 + seed % 5000
  math.randomseed(seed)
  for i = 1, #sent + 2 * pause do
    local noise = math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
    local sound = (sent[i - pause] or 0) + 0.8 * (sent[i - pause - 0.002 * RATE] or 0)
    heard[i] = 0.3 * sound + 0.03 * noise
  end
  write_sound("heard.wav", heard)
  print("wrote heard.wav")
end
_G.room = room

---@return table
local function recording()
  local ok, found = pcall(im.receive, "heard.wav", link, { quiet = true })
  if not ok then lab.wait(tostring(found)) end
  return found
end

lab.ask {
  [[
A sound card is a radio for low frequencies. This link has 192 subcarriers that are 15.625 Hz apart,
around a carrier of 6 kHz. How wide is its band, in Hz?]],
  answer = 3000,
  within = "1%",
  hint = "Multiply the two.",
  why = "So it lies between 4.5 and 7.5 kHz, where small loudspeakers work well.",
}

lab.ask {
  "Its prefix lasts 16 ms, and sound travels 343 m a second. How many metres longer may an echo's way be?",
  answer = 0.016 * 343,
  within = "2%",
  hint = "The prefix has to outlast the echo.",
  why = "Echoes from further away make the OFDM symbols interfere, so keep the microphone near.",
}

link:transmit("sent.wav", { frames = 6, quiet = true })
local guess = lab.predict("The file sent.wav now holds six frames. What BER do you expect across the room?")

lab.ask {
  [[
Turn the volume low, and in another terminal, in this folder, play and record at once:

  arecord -f S16_LE -r 48000 -d 7 heard.wav & aplay sent.wav

Without a loudspeaker, type room() here, which simulates one. Then type
r = im.receive("heard.wav", current.link), and print r. What is Es/N0, in dB?]],
  answer = function() return recording().esn0 end,
  within = 0.2,
  solution = room,
  hint = "If no frame is found, the error says why.",
  why = ("Compare its BER with your guess of %g."):format(guess),
}

lab.ask {
  [[
The receiver did not know when the frames would come. Type set(r:frame(1)), step() and plot.timing() to
see how it found one. How many milliseconds into the recording was that?]],
  answer = function()
    return 1000 * tonumber(tostring(recording():frame(1):step()):match("preamble%s+(%S+)"))
  end,
  within = "1%",
  hint = "step() prints it in seconds.",
  why = "The preamble has two equal halves, and the metric peaks where both are in its window.",
}

lab.pause [[
Type run() and plot.channel(). An echo that is T seconds late makes a dip in the response every 1/T Hz.
Then type plot.errors(), and see on which subcarriers the errors lie.]]

lab.ask {
  [[
Now simulate your room: type set(current.link:with{channel=r:channel()}), and then
im.plot{sweep{snr=im.range(0, 25, 5)}, r}. Does your point lie on that curve, and if not, why?]],
  free = true,
}

lab.finish()
