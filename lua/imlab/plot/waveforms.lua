-- Which of a frame's signals are waveforms, and the one that a plot should show.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"

local waveforms = {}

local ANTENNAS = { ["[t][i]"] = "tx", ["[r][i]"] = "rx" }

---@class Waveform
---@field name string
---@field side "tx"|"rx"
---@field samples Array of one antenna
---@field prefix integer the samples before each OFDM symbol
---@field title string

--- The latest waveform that `stepped` has reached, or else the first that it will make.
---@param frame Frame the same, run to its end
---@param stepped Frame
---@param options table
---@return Waveform
function waveforms.latest(frame, stepped, options)
  local latest
  for _, signal in ipairs(native.signals) do
    local side, _, reached =
      ANTENNAS[signal.axes], Frame.stage_of(Frame.state(stepped), signal.name)
    local is_absent = Frame.recorded(frame) and (side == "tx" or reached == nil)
    if side and not is_absent and (reached or not latest) then latest = { name = signal.name, side = side } end
  end
  local antenna = latest.side == "rx" and options.rx or options.antenna or 1
  latest.samples = frame[latest.name][antenna]
  latest.prefix = #latest.samples // Link.state(frame.link).info.frame_symbols - frame.link.nfft
  latest.title = ("%s, %s %d"):format(latest.name, latest.side, antenna)
  return latest
end

return waveforms
