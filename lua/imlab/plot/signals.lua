-- A frame's figures, by kind.
local Frame = require "imlab.values.frame"
local check = require "imlab.util.check"

local signals =
  { keys = { "file", "title", "mode", "antenna", "rx", "subblock", "value", "frames" } }

local KINDS = check.copy(require "imlab.plot.detection")
for kind, make in pairs(require "imlab.plot.radio") do
  KINDS[kind] = make
end

signals.kinds = check.sorted_keys(KINDS)

--- A frame that has not reached the signals is run ahead, as a copy.
---@param frame Frame
---@param kind string
---@param options table?
---@return Figure
function signals.figure(frame, kind, options)
  check.choice("the kind of plot", kind, signals.kinds)
  options = check.copy(check.options("plot." .. kind, options, signals.keys))
  options.antenna = options.antenna ~= nil
      and check.integer("antenna", options.antenna, 1, frame.link.tx)
    or nil
  options.rx = check.integer("rx", options.rx or 1, 1, frame.link.rx)
  local figure = KINDS[kind](Frame.finished(frame), options, frame)
  figure.title = options.title and check.text("title", options.title) or figure.title
  figure.caption = ("%s, %g dB, frame %d"):format(frame.link.label, frame.snr, frame.index)
  return figure
end

return signals
