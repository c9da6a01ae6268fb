-- Whether an error is the fault of the receiver's estimate of H.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"

--- The key among a frame's signals of its twin.
local WITH_TRUE_H = {}

--- The same frame and round, with the true H in the place of the estimate.
---@param frame table
---@return table
local function with_true_h(frame)
  local truth, size = frame.turned_h or frame.response, frame.link.rx * frame.link.tx
  local times = native.zeros(#frame.csi // #truth, 1) + Frame.state(frame).handle:estimate_gain()
  local csi = (times * truth:reshape(1, #truth * size)):reshape(table.unpack(frame.csi.shape))
  local twin = frame:copy()
  local pins = { csi = csi, csi_noise = frame.csi_noise and 0 or nil }
  for name, values in pairs(Frame.state(frame).pins) do
    if pins[name] == nil then pins[name] = values end
  end
  Frame.rebuild(Frame.state(twin), { pins = pins })
  return twin
end

--- A sentence on a wrong subblock of a finished frame, unless the receiver has the true H.
---@param frame table
---@param stream integer
---@param subblock integer
---@return string?
return function(frame, stream, subblock)
  local state, sent = Frame.state(frame), frame.bits[stream][subblock]
  local is_overwritten = state.pins.h or state.pins.decided or state.pins.decided_bits
  if Link.knows_h(frame.link) or is_overwritten or frame.decided_bits[stream][subblock] == sent then
    return nil
  end
  if state.recorded then return "A recording has no true H, so the estimate may or may not be to blame." end
  state.signals[WITH_TRUE_H] = state.signals[WITH_TRUE_H] or with_true_h(frame)
  return state.signals[WITH_TRUE_H].decided_bits[stream][subblock] == sent
      and "It is the estimate's fault: with the true H, it would have been right."
    or "The estimate is not to blame: with the true H, it would be wrong too."
end
