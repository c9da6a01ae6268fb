-- One of the two things that are compared: a link's frames in turn, or one frame.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local explain = require "imlab.reports.explain"

---@class Side
---@field link Link
---@field handle userdata at the end of a frame
---@field frame Frame? the one frame
---@field place table? of a link's frames: their seed and SNR
---@field is_suspect boolean its decisions or its estimate are a user's
---@field shows_estimate boolean? the other side has another estimator
local Side = {}
Side.__index = Side

local AXIS_WORDS = {
  t = "antenna",
  r = "receive antenna",
  g = "subblock",
  n = "subcarrier",
  k = "subcarrier",
  i = "sample",
  s = "symbol",
}
local OWN_AXES = {
  filter = "[n][t][r]",
  bit_llr = "[t][bit]",
  decided_bits = "[t][bit]",
  y = "[n][r]",
  h = "[n][r][t]",
}

--- The signals that the stages before the detector make, in their order.
Side.EARLIER =
  { table.unpack(Frame.signal_names, 1, check.position("decided", Frame.signal_names) - 1) }

---@param link Link
---@param place table
---@return Side
function Side.of_link(link, place)
  local axis = check.axis(place)
  return setmetatable({
    link = link,
    handle = native.frame(Link.state(link).handle, false),
    place = place,
    n0 = link:n0(Link.snr(link, axis, place[axis])),
    is_suspect = Link.own_detector(link) ~= nil
      or Link.own_code(link).estimator ~= nil
      or Link.own_code(link).equalizer ~= nil,
  }, Side)
end

---@param frame Frame
---@return Side
function Side.of_frame(frame)
  frame = Frame.finished(frame)
  local is_overwritten = explain.overwritten(frame) ~= nil
  return setmetatable({
    link = frame.link,
    handle = Frame.state(frame).handle,
    frame = frame,
    is_overwritten = is_overwritten,
    is_suspect = is_overwritten or Link.own_detector(frame.link) ~= nil,
  }, Side)
end

---@param index integer
function Side:go_to(index)
  if self.frame then return end
  self.handle:start(self.place.seed, index, self.n0)
  self.handle:run_to(native.last_step)
end

---@param index integer
---@return Frame
function Side:open(index)
  if self.frame then return self.frame end
  local place = check.copy(self.place)
  place.index = index
  return self.link:frame(place):run()
end

---@param name string
---@return Array?
function Side:read(name) return self.handle:read(check.position(name, Frame.signal_names)) end

--- Gives a stack the words for its axes.
---@param stack Stack
---@param axes string? such as "[t][n]"
---@return Stack
local function with_axes(stack, axes)
  stack.axes = {}
  for letter in (axes or ""):gmatch("%a+") do
    table.insert(stack.axes, AXIS_WORDS[letter] or letter)
  end
  if #stack.axes == #stack.shape then return stack end
  for axis = 1, #stack.shape do
    stack.axes[axis] = ("axis-%d element"):format(axis)
  end
  return stack
end

--- A signal with a row for each subblock, or if it has no subblocks in front as one row.
---@param name string
---@param signal Array
---@return Stack
local function stack_of(name, signal)
  local shape, size = signal.shape, 1
  local rows = OWN_AXES[name] and table.remove(shape, 1) or 1
  for _, length in ipairs(shape) do
    size = size * length
  end
  local axes = OWN_AXES[name] or native.signals[check.position(name, Frame.signal_names)].axes
  return with_axes({ rows = signal:reshape(rows, size), shape = shape }, axes)
end

--- The estimate, or the noise that it is taken to add, as [s][k]..., with 0 where no data lies.
---@param name "csi"|"csi_noise"
---@return Stack?
function Side:estimate(name)
  local signal, state, nfft = self:read(name), Link.state(self.link), self.link.nfft
  if not signal then return nil end
  local shape = { state.info.frame_symbols, nfft, table.unpack(signal.shape, 2) }
  local pairs_of_antennas = name == "csi" and self.link.rx * self.link.tx or 1
  local given = signal:reshape(#signal // nfft, nfft, pairs_of_antennas)
  local shown = native.zeros(shape[1], nfft, pairs_of_antennas)
  for symbol = 1, shape[1] do
    local row, from = shown[symbol], given[math.min(symbol, #given)]
    for k in state.handle:cells(symbol):gmatch("()D") do
      row[k] = from[k]
    end
  end
  local rows = shown:reshape(1, shape[1] * nfft * pairs_of_antennas)
  return with_axes({ rows = rows, shape = shape }, name == "csi" and "[s][k][r][t]" or "[s][k]")
end

--- What the detector gets, which for one frame is all the signals before it, and what it exposes.
---@param index integer
---@return table<string, Stack>
---@return table<string, Stack>
function Side:stacks(index)
  local link, y, h, n0 = self.link, self:read("y"), self:read("h"), self.handle:detector_n0()
  local stacks = native.detect_frame(Link.state(link).handle, y, h, n0, index, self:read("prior"))
  local is_hard = Link.own_detector(link)
    and explain.is_hard(stacks.bit_llr.rows)
    and stacks.bit_llr.rows[1][1] ~= 0
  stacks.bits, stacks.bit_llr = nil, not is_hard and stacks.bit_llr or nil
  for name, stack in pairs(stacks) do
    local is_per_subcarrier = #stack.shape == 2
      and stack.shape[1] == link.tx
      and stack.shape[2] == link.n
    with_axes(stack, OWN_AXES[name] or is_per_subcarrier and "[t][n]" or nil)
  end
  local inputs = { detector_n0 = with_axes { rows = native.array { { n0 } }, shape = {} } }
  for _, name in ipairs(self.frame and Side.EARLIER or { "y", "h", "prior" }) do
    local signal = self:read(name)
    inputs[name] = signal and stack_of(name, signal)
  end
  if self.shows_estimate then
    inputs.csi, inputs.csi_noise = self:estimate("csi"), self:estimate("csi_noise")
  end
  return inputs, stacks
end

--- The decided bits, with a row for each subblock.
---@return Stack
function Side:decisions()
  local bits = self:read("decided_bits")
  local streams, subblocks, width = table.unpack(bits.shape)
  local rows = native.zeros(subblocks, streams, width).re
  for g = 1, subblocks do
    local row = rows[g]
    for t = 1, streams do
      row[t] = bits[t][g]
    end
  end
  return stack_of("decided_bits", rows)
end

return Side
