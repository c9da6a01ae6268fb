-- Figures of how a waveform's power lies in frequency and in time. Peaks and the spectrum outside
-- the band show only between the samples, so the sent waveforms are oversampled.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local parts = require "imlab.plot.series"
local waveforms = require "imlab.plot.waveforms"

local KINDS = {}

local DEFAULT_OVERSAMPLING = 4

--- The signals that leave a stage of the transmitter, as far as the link has them.
local SENT = {
  { name = "sent", label = "as modulated", colour = parts.BLUE },
  { name = "clipped", label = "after the amplifier", colour = parts.ORANGE },
  { name = "own_sent", label = "after your stage", colour = parts.RED },
}

---@param options table
---@return integer
local function oversampling(options)
  return check.integer(
    "oversample",
    options.oversample or DEFAULT_OVERSAMPLING,
    1,
    native.most_oversampling
  )
end

---@param frame Frame
---@return table[]
local function sent_signals(frame)
  local found = {}
  for _, signal in ipairs(SENT) do
    found[#found + 1] = Frame.stage_of(Frame.state(frame), signal.name) and signal or nil
  end
  return found
end

--- Calls `visit` with each sent signal of this frame and the next ones: its number, its [t][j], and
--- the steps of j to a sample. The amplifier's signal comes at its own rate.
---@param frame Frame
---@param count integer
---@param factor integer
---@param visit fun(number: integer, samples: Array, factor: integer)
local function each_sent(frame, count, factor, visit)
  local link = Link.state(frame.link).handle
  local later = count > 1 and native.frame(link, false)
  for index = frame.index, frame.index + count - 1 do
    if index > frame.index then later:start(frame.seed, index, frame.n0) end
    for number, signal in ipairs(sent_signals(frame)) do
      local samples, place = frame[signal.name], check.position(signal.name, Frame.signal_names)
      if index > frame.index then
        later:run_to(later:stage_of(place))
        samples = later:read(place)
      end
      local own = samples.shape[2] // frame.sent.shape[2]
      visit(
        number,
        own > 1 and samples or native.oversample(link, samples, factor),
        own > 1 and own or factor
      )
    end
  end
end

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
  each_sent(frame, count, oversampling(options), function(number, samples, factor)
    streams[number] = streams[number]
      or { rows = native.zeros(count, samples.shape[2]), filled = 0, factor = factor }
    local stream = streams[number]
    stream.filled = stream.filled + 1
    stream.rows[stream.filled] = samples[options.antenna or 1]
  end)
  for number, signal in ipairs(sent_signals(frame)) do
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
  if latest.side == "tx" or options.oversample or sent_signals(frame)[2] then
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

--- Appends the PAPR of each data symbol, without its prefix.
---@param link Link
---@param samples Array
---@param factor integer
---@param ratios number[]
local function add_ratios(link, samples, factor, ratios)
  local info, length = Link.state(link).info, factor * (link.nfft + link.cp)
  for _, symbols in ipairs(samples:abs2():reshape(link.tx, info.frame_symbols, length)) do
    for i = 1, info.frame_symbols do
      if Link.state(link).handle:cells(i):find("D") then
        local power = symbols[i]:slice(factor * link.cp + 1, length)
        ratios[#ratios + 1] = parts.decibels(power:max() * #power / (power:sum() + 1e-300))
      end
    end
  end
end

--- Over the data symbols of this frame and the next ones.
---@param frame Frame
---@param options table
---@return Figure
function KINDS.papr(frame, options)
  local link, ratios, all, factor = frame.link, {}, {}, oversampling(options)
  local enough = math.ceil(500000 / (link.tx * link.symbols * math.max(link.nfft, 256)))
  each_sent(
    frame,
    check.integer("frames", options.frames or enough, 1, 100000),
    factor,
    function(number, samples, own)
      ratios[number] = ratios[number] or {}
      add_ratios(link, samples, own, ratios[number])
    end
  )
  for number, signal in ipairs(sent_signals(frame)) do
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
