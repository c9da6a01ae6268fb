-- Recordings for the tests, made by tests/recording/air.py from what a link transmits.
local t = require "support"

local air = {}

--- With a guard band, so that a clock that is off costs nothing at the link's own rate.
air.link =
  im.link { tx = 1, rx = 1, k = 3, mod = "qpsk", nfft = 64, used = 48, cp = 8, taps = 4, estimator = "ls" }

--- Writes "sent.cf32", and returns the samples from one frame to the next.
function air.send(link, options)
  link:transmit("sent.cf32", options)
  local file <close> = assert(io.open("sent.cf32"))
  return file:seek("end") // (8 * link.tx * options.frames)
end

--- The variance that air.py takes for this Es/N0, which counts what all antennas bring to one.
function air.noise(link, esn0, oversample)
  return 10 ^ (-esn0 / 10) * link.tx * link.nfft / link.used * (oversample or 1)
end

--- From "sent.cf32" to a file whose name it returns.
function air.cross(settings, path)
  local words = {}
  for key, value in pairs(settings) do
    words[#words + 1] = ("%s=%.17g"):format(key, value)
  end
  path = path or "heard.cf32"
  local script = t.quote(t.source .. "/tests/recording/air.py")
  t.succeeds(("python3 %s sent.cf32 %s %s"):format(script, path, table.concat(words, " ")))
  return path
end

--- A few frames through one flat channel, at about this SNR. It is quicker than starting Python.
function air.flat(link, frames, snr)
  local native = require "imlab.native"
  link:transmit("sent.sigmf-meta", { frames = frames })
  local sent = im.load("sent.sigmf-meta")
  local length = sent.shape[#sent.shape]
  local heard = t.gaussian(link.rx, link.tx) * sent:reshape(link.tx, length)
  local deviation = math.sqrt(heard:abs2():sum() / link.rx / length) * 10 ^ (-snr / 20)
  local bytes = native.encode_npy((heard + deviation * t.gaussian(link.rx, length)):transpose())
  t.write("heard.sigmf-data", bytes:sub(-16 * link.rx * length))
  local global = { ["core:datatype"] = "cf64_le", ["core:num_channels"] = link.rx }
  return t.write("heard.sigmf-meta", native.encode_json { global = global })
end

--- The recording, and the warnings that it gave.
function air.receive(...)
  local arguments, recording = table.pack(...), nil
  local said = t.warnings(function() recording = im.receive(table.unpack(arguments, 1, arguments.n)) end)
  return recording, said
end

--- Its BER must lie between those of the simulated link half a dB to each side.
function air.within_half_a_decibel(recording, frames)
  local around = { recording.esn0 - 0.5, recording.esn0 + 0.5 }
  local curve = im.sweep { recording.link, esn0 = around, frames = frames }[1]
  local shown = ("%s\n%s"):format(recording, curve)
  assert(recording.ber_low <= curve[1].ber and recording.ber_high >= curve[2].ber, shown)
end

return air
