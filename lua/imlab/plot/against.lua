-- Curves against a parameter of their links. The points of links that differ in nothing else, at
-- one SNR, make one line.
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local differences = require "imlab.values.differences"
local native = require "imlab.native"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local against = {}

local TITLES = {
  tx = "Transmit antennas",
  rx = "Receive antennas",
  n = "Subcarriers in a subblock, n",
  k = "Active subcarriers, k",
  nfft = "FFT size",
  cp = "Cyclic prefix (samples)",
  spacing = "Subcarrier spacing (Hz)",
  taps = "Channel taps",
  delay_spread = "Delay spread (s)",
  rician_k = "Rician K factor",
  corr_tx = "Transmit correlation",
  corr_rx = "Receive correlation",
  doppler = "Doppler shift (Hz)",
  backoff = "Input back-off (dB)",
  cfo = "Carrier frequency offset (Hz)",
  phase_noise = "Oscillator linewidth (Hz)",
  iterations = "Rounds of detection and decoding",
  list = "Candidates in the list",
  efficiency = "Spectral efficiency (bit/s/Hz)",
}

--- What sets a field such as the efficiency: first of all the word, and then the frame around it.
local WORD_KEYS, FRAME_KEYS = { "n", "k", "mod", "lut" }, { "tx", "code", "nfft", "cp", "used" }

---@type table<string, table>
local PARAMETERS = {}
for _, parameter in ipairs(native.parameters) do
  PARAMETERS[parameter.key] = parameter
end

---@param curves Curve[]
---@return Link[]
local function links_of(curves)
  local links = {}
  for _, curve in ipairs(curves) do
    links[#links + 1] = curve.link
  end
  return links
end

--- The keys that have a number in any of these links.
---@param links Link[]
---@return string[]
function against.numeric_keys(links)
  local keys = {}
  for _, key in ipairs(text.append(differences.all_keys(links), Link.DERIVED)) do
    for _, link in ipairs(links) do
      if type(differences.value(link, key)) == "number" then
        keys[#keys + 1] = key
        break
      end
    end
  end
  return keys
end

--- The same text for curves that belong on one line. A size that follows from others has no say.
---@param curve Curve
---@param keys string[]
---@param ignored string[]
---@return string
local function signature(curve, keys, ignored)
  local given, words = Link.state(curve.link).given, differences.words(curve.link)
  local texts = { curve.kind, given.label or "" }
  for _, key in ipairs(keys) do
    local follows = PARAMETERS[key] and PARAMETERS[key].optional and not given[key]
    texts[#texts + 1] = not follows and not check.position(key, ignored) and words[key] or ""
  end
  return table.concat(texts, "\0")
end

---@param curves Curve[]
---@param ignored string[]
---@return Curve[][]
local function grouped(curves, ignored)
  local keys, groups, by_signature = differences.all_keys(links_of(curves)), {}, {}
  for _, curve in ipairs(curves) do
    local id = signature(curve, keys, ignored)
    if not by_signature[id] then
      by_signature[id] = {}
      groups[#groups + 1] = by_signature[id]
    end
    table.insert(by_signature[id], curve)
  end
  return groups
end

---@param curves Curve[]
---@return boolean
local function all_are_square(curves)
  for _, curve in ipairs(curves) do
    if curve.link.tx ~= curve.link.rx then return false end
  end
  return true
end

---@param curves Curve[]
---@param key string
---@return Curve[][]
local function groups_along(curves, key)
  if (key == "tx" or key == "rx") and all_are_square(curves) then
    return grouped(curves, { "tx", "rx" })
  elseif not check.position(key, Link.DERIVED) then
    return grouped(curves, { key })
  end
  local groups = grouped(curves, WORD_KEYS)
  return #groups < #curves and groups
    or grouped(curves, text.append(check.copy(WORD_KEYS), FRAME_KEYS))
end

--- Of the numbers that were varied, the one with the most values.
---@param curves Curve[]
---@param varied string[]?
---@return string?
function against.likely_key(curves, varied)
  local links, best, most = links_of(curves), nil, 0
  local numeric = varied and #links == #curves and against.numeric_keys(links) or {}
  for _, key in ipairs(varied or {}) do
    local count = check.position(key, numeric) and differences.count(links, { key }) or 0
    if count > most then
      best, most = key, count
    end
  end
  return best
end

--- The key that a user means by an axis that is no SNR.
---@param curves Curve[]
---@param asked any
---@return string
function against.read_key(curves, asked)
  local keys = against.numeric_keys(curves[1] and links_of(curves) or { Link.make() })
  local key = check.position("options." .. tostring(asked), keys)
      and not check.position(asked, keys)
      and "options." .. asked
    or asked
  if not check.position(key, keys) then
    local allowed = '"snr", "esn0", or a number of the links: %s%s'
    check.refuse("axis", asked, allowed:format(table.concat(keys, ", "), check.hint(asked, keys)))
  end
  for _, curve in ipairs(curves) do
    if not curve.link then check.fail('"%s" has no link, and so no %s', curve.label, asked) end
  end
  return key
end

---@param key string
---@return string
function against.title(key) return TITLES[key] or differences.option_in(key) or key end

---@class LabelPart
---@field key string
---@field text string

--- What a part of a label still has to say where it changes along the line, as tx does in "2x4".
---@param links Link[]
---@param part string
---@return LabelPart[]
local function remainder_of(links, part)
  local parts, own = {}, Link.own_code(links[1])[part] --[[@as table?]]
  parts[1] = own and { key = part, text = own.name }
  for _, key in ipairs(differences.all_keys(links)) do
    local option = differences.option_in(key)
    local belongs = differences.PART_OF[key] == part
      or own and option and own.options[option] ~= nil
    if belongs and differences.count(links, { key }) == 1 then
      parts[#parts + 1] = { key = key, text = differences.setting(links[1], key) }
    end
  end
  return parts
end

--- The parts of a default label that hold for a whole line.
---@param group Curve[]
---@return LabelPart[]
local function common_parts(group)
  local links, parts = links_of(group), {}
  for _, part in ipairs(Link.state(links[1]).handle:label_parts()) do
    local is_common = true
    for _, link in ipairs(links) do
      is_common = is_common and differences.parts(link)[part.key] == part.text
    end
    text.append(parts, is_common and { part } or remainder_of(links, part.key))
  end
  return parts
end

--- Where a point stands on the other axis: its SNR, or the target of a required SNR.
---@param curve Curve
---@param point Point
---@return string
local function condition_of(curve, point)
  local metric, axis = result.metric_of(point), result.axis_of(point)
  if curve.kind == "required" then
    return ("for %s %s"):format(result.TITLES[metric], text.target(point[metric]))
  end
  return "at " .. text.decibels(point[axis], axis)
end

---@class Line: Curve a curve whose points have `x`, and as `source` the point that each stands for
---@field parts LabelPart[]
---@field condition string
---@field suffix string of its label, which names a formula
---@field is_scattered boolean? its points are no sequence, so nothing joins them

--- Whether the group's links follow each other along the axis.
---@param group Curve[]
---@param key string
---@return boolean
local function is_sequence(group, key)
  if not check.position(key, Link.DERIVED) then return true end
  local links, seen = links_of(group), {}
  for _, link in ipairs(links) do
    if seen[link[key]] then return false end
    seen[link[key]] = true
  end
  return Link.state(links[1]).given.label ~= nil or #differences.keys(links) <= 1
end

--- Adds a line for each SNR of the group. Returns how many of its links have no such parameter.
---@param group Curve[]
---@param key string
---@param lines Line[]
---@return integer
local function add_lines(group, key, lines)
  local first, by_condition, lacking = group[1], {}, 0
  local model = {
    link = first.link,
    kind = first.kind,
    parts = common_parts(group),
    is_scattered = not is_sequence(group, key),
    suffix = result.is_formula(first)
        and (" %s%s"):format(first.kind, first.label:match(", assuming.*") or "")
      or "",
  }
  for _, curve in ipairs(group) do
    local x = differences.value(curve.link, key)
    lacking = lacking + (type(x) == "number" and 0 or 1)
    for _, point in ipairs(type(x) == "number" and curve or {}) do
      local condition = condition_of(curve, point)
      if not by_condition[condition] then
        lines[#lines + 1] = check.copy(model)
        by_condition[condition], lines[#lines].condition = lines[#lines], condition
      end
      table.insert(
        by_condition[condition],
        setmetatable({ x = x, source = point }, { __index = point })
      )
    end
  end
  return lacking
end

--- A user's own label gets the parts that another line of that name lacks.
---@param line Line
---@param lines Line[]
---@return string
local function label_of(line, lines)
  local own, texts = Link.state(line.link).given.label, {}
  for _, part in ipairs(line.parts) do
    local tells = not own and not (part.key == "detector" and line.suffix ~= "")
    for _, other in ipairs(own and lines or {}) do
      local has_it = Link.state(other.link).given.label ~= own
      for _, theirs in ipairs(other.parts) do
        has_it = has_it or theirs.text == part.text
      end
      tells = tells or not has_it
    end
    texts[#texts + 1] = tells and part.text or nil
  end
  local told = table.concat(texts, " ")
  return (own and (told ~= "" and own .. ", " .. told or own) or told) .. line.suffix
end

--- The lines, and what the figure should say of them all.
---@param curves Curve[]
---@param key string
---@return Line[]
---@return string[]
function against.lines(curves, key)
  local lines, lacking, conditions = {}, 0, {}
  for _, group in ipairs(groups_along(curves, key)) do
    lacking = lacking + add_lines(group, key, lines)
  end
  for _, line in ipairs(lines) do
    conditions[line.condition] = true
  end
  local notes = check.sorted_keys(conditions)
  for _, line in ipairs(notes[2] and lines or {}) do
    line.parts = text.append(check.copy(line.parts), { { key = "snr", text = line.condition } })
  end
  for _, line in ipairs(lines) do
    line.label = label_of(line, lines)
  end
  notes = notes[2] and {} or notes
  local unanswered = 0
  for _, curve in ipairs(curves) do
    unanswered = unanswered + (curve.reason and 1 or 0)
  end
  if unanswered > 0 then
    notes[#notes + 1] = ("(not reached by %s)"):format(text.count(unanswered, "link"))
  end
  if lacking > 0 then
    local name = differences.option_in(key) or key
    notes[#notes + 1] = ("(not shown: %s without %s)"):format(text.count(lacking, "link"), name)
  end
  return lines, notes
end

return against
