-- Figures of how a waveform's power lies in frequency and in time. Peaks and the spectrum outside
-- the band show only between the samples, so the sent waveforms are oversampled.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local parts = require "imlab.plot.series"
local sent = require "imlab.plot.sent"
local waveforms = require "imlab.plot.waveforms"

local KINDS = {}

--- Welch's method, with Hann windows of a quarter of the FFT size that overlap by half.
---@param link Link
---@param samples Array
---@param factor integer
---@param series Series
---@return Series
local function add_density(link, samples, factor, series)
  local size = math.min(#samples // factor, 1024, math.max(16, link.nfft // 4)) * factor
  local window, total, segments = native.zeros(size), 0, 0
  for i = 1, size do
    window[i] = math.sin(math.pi * (i - 0.5) / size) ^ 2
  end
  for first = 1, math.min(#samples - size + 1, 256 * size), (size + 1) // 2 do
    total = total + native.fft(samples:slice(first, first + size - 1):times(window)):abs2()
    segments = segments + 1
  end
  for bin = -(size // 2), (size - 1) // 2 do
    local power = total[bin % size + 1] / (segments * size * factor * 3 / 8)
    parts.add(series, bin / size * factor * link.nfft * link.spacing / 1e6, parts.decibels(power))
  end
  return series
end

--- Frames are joined end to end, since the sidelobes come from the step between two symbols.
---@param frame Frame
---@param options table
---@return Series[]
local function sent_densities(frame, options)
  local enough = math.ceil(math.min(32 * frame.link.nfft, 65536) / frame.sent.shape[2])
  local count = next(Frame.state(frame).pins) and 1 or enough
  count = check.integer("frames", options.frames or count, 1, 1000)
  local streams, all = {}, {}
  sent.each(frame, count, sent.oversampling(options), function(number, samples, factor)
    streams[number] = streams[number]
      or { rows = native.zeros(count, samples.shape[2]), filled = 0, factor = factor }
    local stream = streams[number]
    stream.filled = stream.filled + 1
    stream.rows[stream.filled] = samples[options.antenna or 1]
  end)
  for number, signal in ipairs(sent.signals(frame)) do
    local rows, series = streams[number].rows, parts.new_series(signal.label, "line", signal.colour)
    all[number] =
      add_density(frame.link, rows:reshape(count * rows.shape[2]), streams[number].factor, series)
  end
  return all
end

--- The receiver has only its samples. Beside them come the sent ones, if there is something to see.
---@param frame Frame
---@param options table
---@param stepped Frame
---@return Figure
function KINDS.spectrum(frame, options, stepped)
  local latest, series = waveforms.latest(frame, stepped, options), {}
  local title = "Spectrum: " .. latest.title
  if latest.side == "tx" or options.oversample or sent.signals(frame)[2] then
    series, title =
      sent_densities(frame, options), ("Spectrum: sent, tx %d"):format(options.antenna or 1)
  end
  if latest.side == "rx" then
    local received = parts.new_series(latest.title, "line", series[1] and parts.GREEN or parts.BLUE)
    title = series[1] and title .. ", and received" or title
    series[#series + 1] = add_density(frame.link, latest.samples, 1, received)
  end
  if not series[2] then series[1].label = nil end
  return {
    title = title,
    xlabel = "Frequency (MHz)",
    ylabel = "Power density (dB)",
    series = series,
  }
end

--- Over the data symbols of this frame and the next ones.
---@param frame Frame
---@param options table
---@return Figure
function KINDS.papr(frame, options)
  local link, ratios, all, factor = frame.link, {}, {}, sent.oversampling(options)
  local meter <close> = native.peak_meter(Link.state(link).handle, 1)
  local enough = math.ceil(500000 / (link.tx * link.symbols * math.max(link.nfft, 256)))
  sent.each(
    frame,
    check.integer("frames", options.frames or enough, 1, 100000),
    factor,
    function(number, samples)
      ratios[number] = ratios[number] or {}
      meter:measure(samples, ratios[number])
    end
  )
  for number, signal in ipairs(sent.signals(frame)) do
    local own = ratios[number]
    all[number] = parts.new_series(ratios[2] and signal.label, "line", signal.colour)
    table.sort(own)
    for i, ratio in ipairs(own) do
      parts.add(all[number], ratio, (#own - i + 1) / #own)
    end
  end
  return {
    title = ("Peak-to-average power of %d OFDM symbols, %s"):format(
      #ratios[1],
      factor > 1 and factor .. " times oversampled" or "at the sampling rate"
    ),
    xlabel = "PAPR (dB)",
    ylabel = "CCDF",
    logy = true,
    series = all,
  }
end

return KINDS
