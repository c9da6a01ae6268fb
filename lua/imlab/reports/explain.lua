-- Inside the detection of one subblock. Every function takes a frame that has run to its end.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local array = require "imlab.values.array"
local blame_estimate = require "imlab.reports.estimate"
local check = require "imlab.util.check"
local equalizer_report = require "imlab.reports.equalizer"
local list_report = require "imlab.reports.list"
local text = require "imlab.util.text"

local explain = {}

local MOST_SUMMED_PATTERNS = 4096
local FIRST_COLUMNS = { "estimate", "gain", "variance", "llr" }
local NOT_LISTED = {
  bits = true,
  bit_llr = true,
  y = true,
  h = true,
  pattern_sums = true,
  filter = true,
  residual = true,
  posterior = true,
  candidates = true,
}

--- Whether a detector's value has one entry for each antenna and subcarrier.
---@param link Link
---@param item any
---@return boolean
function explain.is_per_subcarrier(link, item)
  local shape = native.is_array(item) and item.shape or {}
  return #shape == 2 and shape[1] == link.tx and shape[2] == link.n
end

---@param llr Array
---@param pattern integer[]
---@return number
local function sum_over(llr, pattern)
  local sum = 0
  for _, n in ipairs(pattern) do
    sum = sum + llr[n]
  end
  return sum
end

--- As link:detect gives it, but from the whole frame, which a batch detector may treat differently.
---@param frame Frame
---@param subblock integer
---@return table
local function from_whole_frame(frame, subblock)
  local inside = {}
  for name, stack in pairs(Frame.inside(frame)) do
    local row = stack.rows[subblock]
    inside[name] = stack.shape[1] and row:reshape(table.unpack(stack.shape)) or row[1]
  end
  inside.bits = inside.bits:table()
  for t, bits in ipairs(inside.bits) do
    inside.bits[t] = table.concat(bits)
  end
  return inside
end

---@param frame Frame
---@param subblock integer
---@return Array[]? for each stream
local function priors_of(frame, subblock)
  local priors = frame.prior and {}
  for t = 1, priors and frame.link.streams or 0 do
    priors[t] = frame.prior[t][subblock]
  end
  return priors
end

---@param frame Frame
---@param subblock integer
---@return table
function explain.inspect(frame, subblock)
  local link = frame.link
  subblock = check.integer("subblock", subblock, 1, link.subblocks)
  local y, h = frame.y[subblock], frame.h[subblock]
  local inside = Link.own_process(link) and from_whole_frame(frame, subblock)
    or link:detect {
      y = y,
      h = h,
      n0 = frame.detector_n0,
      soft = true,
      prior = priors_of(frame, subblock),
    }
  inside.y, inside.h = y, h
  if
    explain.is_per_subcarrier(link, inside.llr)
    and Link.state(link).info.has_patterns
    and link.p1 > 0
    and 1 << link.p1 <= MOST_SUMMED_PATTERNS
  then
    local sums, llr = {}, inside.llr.re
    for t = 1, link.tx do
      sums[t] = {}
      for row = 1, 1 << link.p1 do
        sums[t][row] = sum_over(llr[t], Link.state(link).handle:pattern(row - 1))
      end
    end
    inside.pattern_sums = native.array_methods.copy(sums)
  end
  return inside
end

--- Where an antenna's bits are: with its own word, or with the one of all antennas.
---@param link Link
---@param antenna integer
---@return integer
function explain.stream(link, antenna) return math.min(antenna, link.streams) end

--- Whose word a stream is, such as "antenna 2".
---@param link Link
---@param stream integer
---@return string
function explain.sender(link, stream)
  return link.streams < link.tx and "all antennas" or "antenna " .. stream
end

--- The stream and subblock asked for, or else those of the first error.
---@param frame Frame
---@param antenna integer?
---@param subblock integer?
---@return integer
---@return integer
function explain.place(frame, antenna, subblock)
  if antenna ~= nil then antenna = check.integer("antenna", antenna, 1, frame.link.tx) end
  if subblock ~= nil then
    subblock = check.integer("subblock", subblock, 1, frame.link.subblocks)
  end
  for _, mistake in ipairs(frame.mistakes) do
    if
      explain.stream(frame.link, antenna or mistake.antenna) == mistake.antenna
      and (subblock or mistake.subblock) == mistake.subblock
    then
      return mistake.antenna, mistake.subblock
    end
  end
  return explain.stream(frame.link, antenna or 1), subblock or 1
end

---@class Word one stream's subblock
---@field bits string
---@field index string its index bits
---@field labels string the others
---@field meaning string? of the index
---@field pattern integer[]? for plain symbols on a pattern

---@param link Link
---@param bits Array
---@return Word
function explain.word(link, bits)
  local state, digits = Link.state(link), table.concat(bits:table())
  local word = { bits = digits, index = digits:sub(1, link.p1), labels = digits:sub(link.p1 + 1) }
  if type(link.scheme) ~= "string" then
    local places, parts = link.scheme.index_bits, { [true] = "", [false] = "" }
    for place = 1, #digits do
      local is_index = check.position(place, places) ~= nil
      parts[is_index] = parts[is_index] .. digits:sub(place, place)
    end
    word.index, word.labels = parts[true], parts[false]
  end
  if state.info.has_patterns then
    word.pattern = state.handle:pattern(tonumber("0" .. word.index, 2))
    word.meaning = link.p1 > 0 and "active " .. text.set(word.pattern) or nil
  else
    word.meaning = native.describe_word(state.handle, tonumber(digits, 2))
  end
  return word
end

---@param link Link
---@param name string
---@param word Word
---@return string[]
local function word_row(link, name, word)
  local shown = word.bits
  if
    link.p2 > 0 and (type(link.scheme) == "string" or link.scheme.index_bits[link.p1] == link.p1)
  then
    local labels = word.labels:gsub(("."):rep(Link.state(link).info.label_bits), "%0 ")
    shown = link.p1 > 0 and word.index .. " | " .. labels or labels
  end
  return { "  " .. name, shown, word.meaning }
end

---@param sent Word
---@param decided Word
---@return string
local function verdict(sent, decided)
  local wrong = 0
  for i = 1, #sent.bits do
    wrong = wrong + (sent.bits:byte(i) ~= decided.bits:byte(i) and 1 or 0)
  end
  if wrong == 0 then return "right" end
  local in_index = sent.index ~= decided.index
  return ("wrong %s, %s"):format(in_index and "index" or "symbol", text.count(wrong, "bit error"))
end

--- The names of the detector's values: those shown for each subcarrier, and the others.
---@param link Link
---@param inside table
---@return string[]
---@return string[]
function explain.value_names(link, inside)
  local columns, others = {}, {}
  for _, name in ipairs(FIRST_COLUMNS) do
    if explain.is_per_subcarrier(link, inside[name]) then columns[#columns + 1] = name end
  end
  for _, name in ipairs(check.sorted_keys(inside)) do
    if
      not (NOT_LISTED[name] or Link.state(link).info.has_list and name:find("^list"))
      and not check.position(name, columns)
    then
      table.insert(
        explain.is_per_subcarrier(link, inside[name]) and name ~= "metrics" and columns or others,
        name
      )
    end
  end
  return columns, others
end

---@param frame Frame
---@param stream integer
---@param g integer
---@param inside table
---@param columns string[]
---@return string[]
local function subcarrier_table(frame, stream, g, inside, columns)
  local link = frame.link
  local is_joint = link.streams < link.tx
  local rows = { { not is_joint and "  n" or link.n > 1 and "  t n" or "  t", "sent", "decided" } }
  for i, name in ipairs(columns) do
    rows[1][3 + i] = text.safe(name)
  end
  for cell = 0, link.tx // link.streams * link.n - 1 do
    local t, n = stream + cell // link.n, cell % link.n + 1
    local sent, decided = frame.x[t][g][n], frame.decided[t][g][n]
    local place = not is_joint and n or link.n > 1 and t .. " " .. n or t
    local row = { "  " .. place, text.complex(sent), text.complex(decided) }
    for i, name in ipairs(columns) do
      row[3 + i] = text.complex(inside[name][t][n])
    end
    row[#row + 1] = (sent - decided):abs() > 1e-9 and "<" or nil
    rows[#rows + 1] = row
  end
  return text.columns(rows)
end

--- Leaves out the detector's values until the table fits, the LLRs and the estimate last. A wrong row
--- is longer by its mark, and right rows leave room for that, so that the columns do not come and go.
---@param frame Frame
---@param stream integer
---@param g integer
---@param inside table
---@param width number
---@return string[]
local function table_within(frame, stream, g, inside, width)
  local columns = explain.value_names(frame.link, inside)
  while true do
    local lines, spare = subcarrier_table(frame, stream, g, inside, columns), 1
    if text.width(lines[1]) + #"  <" <= width or not columns[2] then return lines end
    for i, name in ipairs(columns) do
      spare = name ~= "llr" and i or spare
    end
    table.remove(columns, spare)
  end
end

--- The decided pattern against the sent one, or if they agree against the runner-up.
---@param link Link
---@param inside table
---@param t integer
---@param sent Word
---@param decided Word
---@return string?
local function pattern_margin(link, inside, t, sent, decided)
  if link.p1 == 0 or not sent.pattern or not explain.is_per_subcarrier(link, inside.llr) then
    return
  end
  local llr, rival, whose = inside.llr.re[t], sent.pattern, "the sent"
  if text.set(rival) == text.set(decided.pattern) then
    if not inside.pattern_sums then return end
    rival, whose = nil, "the runner-up"
    for row = 1, #inside.pattern_sums[t] do
      local pattern = Link.state(link).handle:pattern(row - 1)
      if
        text.set(pattern) ~= text.set(decided.pattern)
        and (not rival or sum_over(llr, pattern) > sum_over(llr, rival))
      then
        rival = pattern
      end
    end
  end
  local ours, theirs = sum_over(llr, decided.pattern), sum_over(llr, rival)
  return ("LLR sums: %s has %s, %s %s has %s; margin %s."):format(
    text.set(decided.pattern),
    text.number(ours),
    whose,
    text.set(rival),
    text.number(theirs),
    text.number(ours - theirs)
  )
end

---@param inside table
---@param n0 number
---@return string?
local function metric_margin(inside, n0)
  local metrics = inside.candidates and inside.metrics
  if not metrics or #metrics < 2 then return end
  return ("The best candidate beats the second by %s, or %s times the noise variance."):format(
    text.number(metrics[2] - metrics[1]),
    text.number((metrics[2] - metrics[1]) / n0)
  )
end

--- Whether LLRs all have one size, as those of a detector without soft output do.
---@param llr Array
---@return boolean
function explain.is_hard(llr)
  local sizes = llr:abs()
  return sizes:max() == -(-sizes):max()
end

--- The signal by which a user has overwritten the frame's decisions, if any.
---@param frame Frame
---@return string?
function explain.overwritten(frame)
  local pins = Frame.state(frame).pins
  return pins.decided_bits and "decided_bits" or pins.decided and "decided" or nil
end

--- The bit that was wrong by most, or if all are right the least certain one.
---@param llr Array
---@param sent Word
---@param decided Word
---@return string?
local function bit_margin(llr, sent, decided)
  local weakest, least = 1, math.huge
  for bit = 1, #llr do
    local support = sent.bits:sub(bit, bit) == "0" and llr[bit] or -llr[bit]
    if support < least then
      weakest, least = bit, support
    end
  end
  if #llr > 1 and explain.is_hard(llr) then return end
  return ("%s: bit %d was sent as %s and has LLR %s."):format(
    sent.bits == decided.bits and "Least certain" or "Furthest off",
    weakest,
    sent.bits:sub(weakest, weakest),
    text.number(llr[weakest])
  )
end

---@param prior Array
---@param sent Word
---@return string
local function prior_note(prior, sent)
  local against = 0
  for bit = 1, #prior do
    against = against
      + ((sent.bits:sub(bit, bit) == "0" and prior[bit] or -prior[bit]) < 0 and 1 or 0)
  end
  return ("Priors: %s in size on average, and %d of %d against what was sent."):format(
    text.number(prior:abs():sum() / #prior),
    against,
    #prior
  )
end

---@param digits string
---@return Array
local function bits_of(digits) return native.array { digits:byte(1, -1) } - ("0"):byte() end

---@param frame Frame
---@param own_verdict string
---@return string?
local function overwritten_note(frame, own_verdict)
  local name, detector = explain.overwritten(frame), frame.link.detector
  if name then
    return ("You overwrote %s. The values above are those of %s, which was %s."):format(
      name,
      detector,
      own_verdict:gsub("^wrong (%a+).*", "wrong in the %1")
    )
  end
  return Frame.state(frame).pins.bit_llr
    and ("You overwrote bit_llr. The LLRs above are those of %s."):format(detector)
end

---@param frame Frame
---@param antenna integer?
---@param subblock integer?
---@param width integer?
---@return string[]
function explain.lines(frame, antenna, subblock, width)
  local link, t, g = frame.link, explain.place(frame, antenna, subblock)
  local sent, decided =
    explain.word(link, frame.bits[t][g]), explain.word(link, frame.decided_bits[t][g])
  local inside, overwritten = explain.inspect(frame, g), explain.overwritten(frame)
  local own = overwritten and explain.word(link, bits_of(inside.bits[t])) or decided
  local lines = {
    ("%s, %s, subblock %d, %s: %s%s"):format(
      Frame.name(frame):gsub("^%l", string.upper),
      explain.sender(link, t),
      g,
      overwritten and "decisions overwritten" or link.detector,
      verdict(sent, decided),
      #frame.mistakes == 0 and ", as is the whole frame" or ""
    ),
  }
  local words = { word_row(link, "sent", sent), word_row(link, "decided", decided) }
  words[3] = overwritten and word_row(link, text.safe(link.detector), own)
  text.append(lines, text.columns(words, "lll"))
  text.append(lines, table_within(frame, t, g, inside, width or math.huge))
  for _, name in ipairs(select(2, explain.value_names(link, inside))) do
    lines[#lines + 1] = ("  %s: %s"):format(text.safe(name), array.first_values(inside[name]))
  end
  if Link.state(link).info.has_list then text.append(lines, list_report(frame, t, g, inside)) end
  local prior = frame.prior and frame.prior[t][g]
  local is_informed = prior and prior:norm() > 0
  for _, margin in ipairs {
    is_informed and prior_note(prior, sent) or pattern_margin(link, inside, t, sent, own) or false,
    metric_margin(inside, frame.detector_n0) or false,
    bit_margin(inside.bit_llr[t], sent, own) or false,
    equalizer_report(frame, t, g) or false,
    blame_estimate(frame, t, g) or false,
    overwritten_note(frame, verdict(sent, own)) or false,
  } do
    lines[#lines + 1] = margin and "  " .. margin or nil
  end
  return lines
end

return explain
