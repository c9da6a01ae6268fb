-- The transmitter's waveforms over many frames, oversampled.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local parts = require "imlab.plot.series"

local sent = {}

local DEFAULT_OVERSAMPLING = 4

--- The signals that leave a stage of the transmitter, as far as the link has them.
local SENT = {
  { name = "sent", label = "as modulated", colour = parts.BLUE },
  { name = "clipped", label = "after the amplifier", colour = parts.ORANGE },
  { name = "own_sent", label = "after your stage", colour = parts.RED },
}

---@param options table
---@return integer
function sent.oversampling(options)
  return check.integer(
    "oversample",
    options.oversample or DEFAULT_OVERSAMPLING,
    1,
    native.most_oversampling
  )
end

---@param frame Frame
---@return table[]
function sent.signals(frame)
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
function sent.each(frame, count, factor, visit)
  local link = Link.state(frame.link).handle
  local later = count > 1 and native.frame(link, false) or {}
  for index = frame.index, frame.index + count - 1 do
    if index > frame.index then later:start(frame.seed, index, frame.n0) end
    for number, signal in ipairs(sent.signals(frame)) do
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

return sent
