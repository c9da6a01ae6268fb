-- The links of an experiment: those that are listed, each with every combination of `vary`.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local differences = require "imlab.values.differences"
local parts = require "imlab.values.parts"
local serialize = require "imlab.util.serialize"
local text = require "imlab.util.text"

local vary = {}

local MOST_COMBINATIONS, MOST_NOTES = 100000, 3

local EXAMPLE = "a table of lists, such as {doppler = {0, 100, 200}}"

--- What people may try to vary, and is no part of a link.
local ELSEWHERE = {
  snr = "give the list as snr itself",
  esn0 = "give the list as esn0 itself",
  seed = "one experiment has one seed",
  label = "a label follows from the other parameters",
}

---@class Variation
---@field key string a parameter, "options.NAME", or "options" for whole tables of them
---@field values any[]

---@param name string
---@param given any
---@return any[]
local function read_values(name, given)
  if native.is_array(given) then given = check.numbers(name, given, MOST_COMBINATIONS) end
  if not check.is_plain(given) or #given == 0 or check.sorted_keys(given)[1] then
    check.refuse(name, given, "a list of one or more values, in braces")
  end
  local seen = {}
  for i = 1, #given do
    local value = given[i]
    if value == nil or value ~= value then
      check.refuse(("%s[%d]"):format(name, i), value, "a value, or false for none")
    elseif seen[value] then
      check.fail("%s lists %s twice; each value must differ", name, check.describe(value))
    else
      seen[value] = true
    end
  end
  return given
end

--- The key that a user means. The name of an option is enough, unless a parameter has that name.
---@param typed any
---@param links Link[]
---@return string
local function read_key(typed, links)
  local known = differences.all_keys(links)
  if ELSEWHERE[typed] and not check.position("options." .. typed, known) then
    check.fail("vary cannot take %s: %s", typed, ELSEWHERE[typed])
  end
  for _, key in ipairs { typed, "options." .. tostring(typed) } do
    if check.position(key, known) then return key end
  end
  check.fail(
    "vary has %s, which is no parameter of a link and no option of these links' code%s",
    check.describe(typed),
    check.hint(typed, known)
  )
  return typed
end

--- In the alphabetical order of their keys.
---@param given any
---@param links Link[]
---@return Variation[]
local function read_variations(given, links)
  if not check.is_plain(given) or given[1] ~= nil then check.refuse("vary", given, EXAMPLE) end
  local lists, variations = {}, {}
  for typed, values in pairs(given) do
    if typed ~= "options" then
      lists[read_key(typed, links)] = read_values("vary." .. typed, values)
    elseif check.is_plain(values) and values[1] == nil then
      for name, list in pairs(values) do
        local key = read_key("options." .. tostring(name), links)
        lists[key] = read_values("vary." .. key, list)
      end
    else
      lists.options = read_values("vary.options", values)
    end
  end
  for i, key in ipairs(check.sorted_keys(lists)) do
    variations[i] = { key = key, values = lists[key] }
  end
  return variations
end

--- The link with new values for those options that each piece of its code has.
---@param link Link
---@param options Options
---@return Link
local function with_options(link, options)
  local changes = {}
  for name, value in pairs(options) do
    if link.options[name] == nil then check.fail("it has no code with the option %s", name) end
    for key, own in
      pairs(Link.own_code(link) --[[@as table]])
    do
      if own.options[name] ~= nil then
        local class = parts[key].class --[[@as OwnClass]]
        changes[key] = class.with_option(changes[key] or own, name, value)
      end
    end
  end
  return next(changes) and link:with(changes) or link
end

---@param link Link
---@param chosen table<string, any> a value for each key
---@return Link
local function changed(link, chosen)
  local parameters, options = {}, {}
  for key, value in pairs(chosen) do
    if key == "options" then
      for name, option in pairs(require("imlab.own.options").check(value)) do
        options[name] = option
      end
    elseif differences.option_in(key) then
      options[differences.option_in(key)] = value
    else
      parameters[key] = value
    end
  end
  return with_options(next(parameters) and link:with(parameters) or link, options)
end

--- The combination of this number, from 0. The last key changes fastest.
---@param variations Variation[]
---@param number integer
---@return table<string, any>
local function combination(variations, number)
  local chosen = {}
  for i = #variations, 1, -1 do
    local values = variations[i].values
    chosen[variations[i].key], number = values[number % #values + 1], number // #values
  end
  return chosen
end

---@param link Link
---@param chosen table<string, any>
---@param problem string
---@return string
local function note_on(link, chosen, problem)
  local settings = {}
  for i, key in ipairs(check.sorted_keys(chosen)) do
    local value = chosen[key]
    local is_short = type(value) == "number" or type(value) == "boolean"
    settings[i] = key .. "=" .. (is_short and serialize.source(value) or check.describe(value))
  end
  return ("%s with %s: %s"):format(link.label, table.concat(settings, ", "), problem)
end

---@param notes string[]
local function report_passed_over(notes)
  for i = 1, math.min(#notes, MOST_NOTES) do
    text.warn("passed over %s", notes[i])
  end
  if #notes > MOST_NOTES then
    text.warn("passed over %d more that are no valid links", #notes - MOST_NOTES)
  end
end

--- Says so if motion has shortened the default frame of some links more than that of others.
---@param links Link[]
local function report_unlike_frames(links)
  local ranges = {} -- by the length at rest, which follows from tx
  for _, link in ipairs(links) do
    local at_rest = Link.state(link).info.symbols_at_rest
    if at_rest then
      local range = ranges[at_rest] or { at_rest, 0 }
      ranges[at_rest] = { math.min(range[1], link.symbols), math.max(range[2], link.symbols) }
    end
  end
  for _, link in ipairs(links) do
    local range = ranges[Link.state(link).info.symbols_at_rest]
    if range and range[1] < range[2] then
      local words = "note: the default frame follows the motion, so these links have %d to %d symbols "
        .. "of data, and differ in efficiency; to hold it fixed, set symbols, as in symbols = %d"
      text.warn(words, range[1], range[2], range[1])
      break
    end
  end
end

---@param listed Link[]
---@param variations Variation[]
---@return Link[]
local function expand(listed, variations)
  local each, links, notes = 1.0, {}, {}
  for _, variation in ipairs(variations) do
    each = each * #variation.values
  end
  if each * #listed > MOST_COMBINATIONS then
    check.fail("vary gives %.0f combinations; the limit is %d", each * #listed, MOST_COMBINATIONS)
  end
  for _, link in ipairs(listed) do
    for number = 0, math.floor(each) - 1 do
      local chosen = combination(variations, number)
      local is_valid, made = pcall(changed, link, chosen)
      if native.signal() then check.fail("interrupted") end
      table.insert(
        is_valid and links or notes,
        is_valid and made or note_on(link, chosen, tostring(made))
      )
      if #links > native.max_curves then
        check.fail("vary gives more than the %d links that one call takes", native.max_curves)
      end
    end
  end
  if not links[1] then check.fail("vary gives no valid link; the first is %s", notes[1]) end
  report_passed_over(notes)
  report_unlike_frames(links)
  return links
end

--- The parameters and options that have several values.
---@param variations Variation[]
---@return string[]
local function keys_of(variations)
  local found = {}
  for _, variation in ipairs(variations) do
    for _, value in ipairs(variation.values[2] ~= nil and variation.values or {}) do
      local is_table = variation.key == "options"
      for _, name in ipairs(is_table and check.is_plain(value) and check.sorted_keys(value) or {}) do
        found["options." .. name] = true
      end
      found[variation.key] = not is_table or nil
    end
  end
  return check.sorted_keys(found)
end

--- The links that a call lists and varies, their labels, and the keys of what is varied.
---@param options table
---@param usage string what takes them, with %d for the most that it takes
---@return Link[]
---@return string[]
---@return string[]?
function vary.links(options, usage)
  if #options == 0 or #options > native.max_curves then
    check.fail(usage .. "; this has %d", native.max_curves, #options)
  end
  local links, varied = {}, {}
  for i = 1, #options do
    links[i] = Link.state(options[i], "link " .. i).link
  end
  if options.vary ~= nil then
    local variations = read_variations(options.vary, links)
    links = expand(links, variations)
    varied = keys_of(variations)
  end
  return links, differences.labels(links, varied), varied[1] and varied
end

return vary
