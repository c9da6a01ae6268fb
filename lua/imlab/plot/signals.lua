-- A frame's figures, by kind.
local Frame = require "imlab.values.frame"
local check = require "imlab.util.check"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"

local signals = {
  keys = text.append({ "antenna", "rx", "subblock", "value", "frames", "oversample" }, style.keys),
}

local KINDS = {}
for _, module in ipairs { "detection", "mobility", "power", "radio" } do
  for kind, make in pairs(require("imlab.plot." .. module)) do
    KINDS[kind] = make
  end
end
KINDS.errors = require("imlab.plot.errors").figure
KINDS.pilots = require("imlab.plot.pilots").figure
KINDS.exit = require "imlab.plot.exit"

signals.all_kinds = check.sorted_keys(KINDS)

--- Those of a simulated frame.
signals.kinds = check.copy(signals.all_kinds)
table.remove(signals.kinds, check.position("timing", signals.kinds))

--- A frame that has not reached the signals is run ahead, as a copy.
---@param frame Frame
---@param kind string
---@param options table?
---@return Figure
function signals.figure(frame, kind, options)
  check.choice("the kind of plot", kind, signals.all_kinds)
  options = check.copy(check.options("plot." .. kind, options, signals.keys))
  options.antenna = options.antenna ~= nil
      and check.integer("antenna", options.antenna, 1, frame.link.tx)
    or nil
  options.rx = check.integer("rx", options.rx or 1, 1, frame.link.rx)
  local figure = KINDS[kind](Frame.finished(frame), options, frame)
  figure.caption = ("%s, %s dB, %s"):format(
    frame.link.label,
    text.number(frame.snr, 4),
    Frame.name(frame)
  ) .. (frame.link.iterations > 1 and ", round " .. frame.round or "")
  return style.apply(figure, options)
end

return signals
