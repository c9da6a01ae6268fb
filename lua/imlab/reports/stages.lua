-- What a frame prints after each stage.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local array = require "imlab.values.array"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local stages = {}

--- What the last stage did, with its numbers written as everywhere else.
---@param frame Frame
---@return string
local function sentence(frame)
  local said = Frame.state(frame).handle:describe()
  return (
    said:gsub("%d[%d.,]*e[+-]%d+", function(number) return text.number(tonumber(number) or 0) end)
  )
end

---@param name string
---@return table
local function kind_of(name) return native.signals[check.position(name, Frame.signal_names)] end

---@param a Array
---@return number
local function mean_power(a)
  local count = 1
  for _, size in ipairs(a.shape) do
    count = count * size
  end
  return a:abs2():sum() / count
end

--- The names of the signals that the frame's last stage made.
---@param frame Frame
---@return string[]
function stages.signals(frame)
  local names = {}
  for _, name in ipairs(Frame.signal_names) do
    if Frame.stage_of(Frame.state(frame), name) == frame.stage and frame[name] then
      names[#names + 1] = name
    end
  end
  return names
end

---@param frame Frame
---@param name string
---@return string[]
local function signal_row(frame, name)
  local a, axes = frame[name], kind_of(name).axes
  local first, values = a, {}
  while #first.shape > 1 do
    first = first[1]
  end
  local is_bits = kind_of(name).is_bits
  for i = 1, math.min(#first, is_bits and 24 or 2) do
    values[i] = is_bits and first[i] or array.first_values(first[i])
  end
  return {
    "  " .. name .. (Frame.state(frame).pins[name] and "*" or ""),
    (#a.shape == 4 and name == "taps" and "[time]" or "") .. axes,
    table.concat(a.shape, "x"),
    is_bits and "" or type(first[1]) == "number" and "" or "power " .. text.number(mean_power(a)),
    table.concat(values, is_bits and "" or ", ") .. " ...",
  }
end

---@param frame Frame
---@return string
function stages.verdict(frame)
  if frame.link.iterations > 1 then -- the counts by kind are those of the first round
    return ("Round %d: %d of %d information bits wrong; before its decoder, %s in %s."):format(
      frame.round,
      frame.errors,
      frame.link.bits_per_frame,
      text.count(frame.rounds[frame.round].detector_errors, "bit"),
      text.count(#frame.mistakes, "subblock")
    )
  elseif frame.link.code ~= "none" then
    return ("%d of %d information bits wrong; before the decoder, %d index and %d symbol bits."):format(
      frame.errors,
      frame.link.bits_per_frame,
      frame.index_errors,
      frame.symbol_errors
    )
  elseif frame.errors == 0 then
    return ("All %d bits are right."):format(frame.link.bits_per_frame)
  end
  return ("%d of %d bits wrong (%d index, %d symbol), in %s."):format(
    frame.errors,
    frame.link.bits_per_frame,
    frame.index_errors,
    frame.symbol_errors,
    text.count(#frame.mistakes, "subblock")
  )
end

--- How the errors and the LLRs have improved, round by round.
---@param frame Frame
---@return string[]
local function round_table(frame)
  local rows = { { "  round", "detector: wrong", "information", "decoder: wrong", "information" } }
  for round, record in ipairs(frame.rounds) do
    rows[round + 1] = {
      "  " .. round,
      tostring(record.detector_errors),
      ("%.3f"):format(record.detector_information),
      tostring(record.errors),
      ("%.3f"):format(record.decoder_information),
    }
  end
  return rows[2] and text.columns(rows, "lrrrr") or {}
end

---@param frame Frame
---@return string
local function heading(frame)
  local recorded = Frame.recorded(frame)
  if recorded then return ("Recorded frame %d, sent as %d,"):format(recorded.number, frame.index) end
  return ("Frame %d of seed %d"):format(frame.index, frame.seed)
end

---@param frame Frame
---@param width integer?
---@return string[]
function stages.describe(frame, width)
  local all, rows = frame.stages, {}
  local _, is_in_rounds = Frame.stage_of(Frame.state(frame), "prior")
  local lines = {
    ("%s at %s dB, %sstage %d of %d: %s"):format(
      heading(frame),
      text.number(frame.snr, 4),
      is_in_rounds and ("round %d of %d, "):format(frame.round, frame.link.iterations) or "",
      check.position(frame.stage, all) or 0,
      #all,
      frame.stage
    ),
  }
  for _, line in ipairs(text.wrap(sentence(frame), (width or 80) - 2)) do
    lines[#lines + 1] = "  " .. line
  end
  for _, name in ipairs(stages.signals(frame)) do
    rows[#rows + 1] = signal_row(frame, name)
    local replaced = kind_of(name).replaces
    local has_both = replaced and Frame.stage_of(Frame.state(frame), replaced)
    rows[#rows + 1] = has_both and signal_row(frame, replaced) or nil
  end
  text.append(lines, text.columns(rows, "lllll"))
  local overwritten = check.sorted_keys(Frame.state(frame).pins)
  if #overwritten > 0 then
    lines[#lines + 1] = "  * overwritten: " .. table.concat(overwritten, ", ")
  end
  text.append(lines, round_table(frame))
  if frame.done then lines[#lines + 1] = "  " .. stages.verdict(frame) end
  return lines
end

return stages
