-- Figures of the channel and of the waveforms. Each takes a frame that has run to its end.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local array = require "imlab.values.array"
local check = require "imlab.util.check"
local parts = require "imlab.plot.series"
local pilots = require "imlab.plot.pilots"
local waveforms = require "imlab.plot.waveforms"

local new_series, add, MOST_POINTS = parts.new_series, parts.add, parts.MOST_POINTS
local BLUE, ORANGE = parts.BLUE, parts.ORANGE

--- Any power above this is a fade, and is shown at its true depth.
local ROUNDED_NULL = 1e-25

---@type table<string, fun(frame: Frame, options: table, stepped: Frame): Figure>
local KINDS = {}

---@param link Link
---@param response Array
---@param options table
---@param label string
---@param style string
---@param colour integer
---@return Series
local function response_series(link, response, options, label, style, colour)
  local series = new_series(label, style, colour)
  local middle = (pilots.shown_symbol(link) - 1) * link.nfft % #response
  local used = {}
  for k = 0, link.used - 1 do
    used[k + 1] = (link.nfft - link.used) // 2
      + k
      + (link.dc_null and 2 * k >= link.used and 2 or 1)
  end
  for i = 1, #used, #used // MOST_POINTS + 1 do
    local k = used[i]
    local power = response[middle + k][options.rx][options.antenna or 1]:abs2()
    add(series, k, power > ROUNDED_NULL and 10 * math.log(power, 10) or parts.decibels(0))
  end
  return series
end

---@param frame Frame
---@param options table
---@return Figure
function KINDS.channel(frame, options)
  local link, t = frame.link, options.antenna or 1
  local response = {
    title = ("Response, tx %d to rx %d"):format(t, options.rx),
    xlabel = "Subcarrier",
    ylabel = { tex = "$|H|^2$ (dB)" },
    series = {
      frame.csi and response_series(
        link,
        frame.csi,
        options,
        "estimate",
        link.pilot_spacing and "line" or "faint",
        ORANGE
      ) or nil,
    },
  }
  if Frame.recorded(frame) then
    response.title, response.series[1].style = response.title .. "; the true H is unknown", "line"
    response.series[2] = pilots.raw(frame, t, options.rx)
    return response
  end
  local label = Link.has_own_stage(link) and "true, without your stage's gain" or "true"
  local truth = frame.turned_h or frame.response
  table.insert(
    response.series,
    response_series(link, truth, options, frame.csi and label, "line", BLUE)
  )
  response.series[#response.series + 1] = pilots.raw(frame, t, options.rx)
  if not frame.taps then return response end
  local taps, delays = new_series(nil, "stems", BLUE), Link.state(link).info.delays
  for path, gain in ipairs((#frame.taps.shape == 4 and frame.taps[1] or frame.taps)[options.rx][t]) do
    add(taps, delays[path], gain:abs())
  end
  return {
    panels = {
      response,
      {
        title = "Taps",
        aside = "taps",
        xlabel = "Delay (samples)",
        ylabel = "|gain|",
        series = { taps },
        xrange = { -0.5, math.max(table.unpack(delays)) + 0.5 },
      },
    },
  }
end

---@param frame Frame
---@return Figure
function KINDS.timing(frame)
  if not Frame.recorded(frame) then
    check.fail("a simulated frame needs no timing; this plot is for a frame of im.receive")
  end
  local metric, reach = new_series(nil, "line", BLUE), Frame.recorded(frame).source.scan.preamble_size
  for i, height in ipairs((native.parts(frame.timing))) do
    add(metric, (2 * (i - 1) / (#frame.timing - 1) - 1) * reach, height)
  end
  return {
    title = "How alike the two halves of a window are",
    xlabel = "Start of the window, from the preamble (samples)",
    ylabel = "Timing metric",
    xrange = { -reach, reach },
    yrange = { 0, 1.05 },
    series = { metric },
  }
end

---@param frame Frame
---@return Figure
function KINDS.phase(frame)
  Frame.check_simulated(frame, "true phase")
  local link = frame.link
  local signal = frame.phase or native.zeros(#frame.faded[1]).re
  local phase = native.parts(signal)
  local walk, means =
    new_series("oscillator", "line", BLUE), new_series("in H", "ideal", parts.BLACK)
  for i = 1, #phase, #phase // MOST_POINTS + 1 do
    add(walk, i, math.deg(phase[i]))
  end
  for start = link.cp + 1, #phase, link.nfft + link.cp do
    local middle = phase[start + link.nfft // 2]
    local window = signal:slice(start, start + link.nfft - 1) - middle
    local turn = (window * array.complex(0, 1)):exp():sum()
    add(means, start + (link.nfft - 1) / 2, math.deg(middle + turn:arg()))
  end
  return {
    title = frame.phase and "The oscillator's phase, and its mean in each OFDM symbol"
      or "The phase stays at 0 without cfo or phase_noise",
    xlabel = "Sample",
    ylabel = "Phase (degrees)",
    series = { walk, means },
  }
end

---@param frame Frame
---@param options table
---@param stepped Frame
---@return Figure
function KINDS.waveform(frame, options, stepped)
  local latest = waveforms.latest(frame, stepped, options)
  local prefix, re, im = latest.prefix, native.parts(latest.samples)
  local real, imaginary = new_series("I", "line", BLUE), new_series("Q", "line", ORANGE)
  local shown, reach, period = math.min(#re, MOST_POINTS), 1e-9, frame.link.nfft + prefix
  for i = 1, shown do
    add(real, i, re[i])
    add(imaginary, i, im[i])
    reach = math.max(reach, 1.06 * math.abs(re[i]), 1.06 * math.abs(im[i]))
  end
  local copy = parts.new_tiles("prefix", parts.RED, 0.35, prefix, 2 * reach)
  local original = parts.new_tiles("what it copies", parts.GREEN, 0.2, prefix, 2 * reach)
  for start = 0.5, shown, period do
    add(copy, start + prefix / 2, 0)
    add(original, start + period - prefix / 2, 0)
  end
  return {
    title = "Waveform: " .. latest.title,
    xlabel = "Sample",
    ylabel = "Amplitude",
    is_crowded = true,
    xrange = { 0.5, shown + 0.5 },
    yrange = { -reach, reach },
    series = prefix > 0 and { copy, original, real, imaginary } or { real, imaginary },
  }
end

return KINDS
