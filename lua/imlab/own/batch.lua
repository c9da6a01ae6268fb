-- What a detector in Python or Octave is given with a batch, and what is made of its answer.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local array = require "imlab.values.array"
local check = require "imlab.util.check"

local batch = {}

local MOST_LISTED_VALUES = 1 << 20
local DECISIONS = { x = true, bits = true, bit_llr = true }

--- A row for each index value, with 1 on its active subcarriers.
---@param link Link
---@return Array
local function patterns_of(link)
  local rows = native.zeros(1 << link.p1, link.n).re
  for index = 1, #rows do
    local row = rows[index]
    for _, n in ipairs(Link.state(link).handle:pattern(index - 1)) do
      row[n] = 1
    end
  end
  return rows
end

--- A link as plain values, with the tables that are small enough to list.
---@param link Link
---@return table<string, string|number|boolean|Array>
function batch.link_fields(link)
  local fields, state = {}, Link.state(link)
  for key, parameter in pairs(link) do
    fields[key] = type(parameter) == "table" and Link.brief(link, key) or parameter
  end
  for _, key in ipairs(Link.DERIVED) do
    fields[key] = link[key]
  end
  for name, given in pairs(link.options) do
    fields["options." .. name] = type(given) == "table" and native.array_methods.copy(given) or given
  end
  if state.info.has_patterns and 2 ^ link.p1 * link.n <= MOST_LISTED_VALUES then
    fields.patterns = patterns_of(link)
  end
  if 2 ^ (link.p1 + link.p2) * link.n * link.tx / link.streams <= MOST_LISTED_VALUES then
    local is_listed, words = pcall(native.words_of, state.handle)
    fields.words = is_listed and words or nil
  end
  return fields
end

--- A value with the subblocks in front. One number stands for all of them. Octave drops last axes of
--- length 1, so what has the size of [t][n] gets that shape.
---@param name string
---@param value Array
---@param count integer
---@param link Link
---@return Array
local function for_each_subblock(name, value, count, link)
  local sizes = value.shape
  if array.squeezed(sizes) == "" then
    value, sizes = native.zeros(count).re + value:reshape(1)[1], { count }
  elseif sizes[1] ~= count then
    check.fail(
      "the answer's %s is %s; expected the %d subblocks of the batch in front",
      name,
      table.concat(sizes, " x "),
      count
    )
  end
  table.remove(sizes, 1)
  if #sizes > 0 and array.squeezed(sizes) == array.squeezed { link.tx, link.n } then
    return value:reshape(count, link.tx, link.n)
  end
  return array.squeezed(sizes) == "" and value:reshape(count) or value
end

--- Has a process detect a batch. Returns its decisions, and the values that it exposes.
---@param process Process
---@param link Link
---@param request {y: Array, h: Array, n0: number, exposing: boolean, prior: Array?}
---@return table<string, Array>
---@return table<string, Array>
function batch.detect(process, link, request)
  local decisions, exposed = {}, {}
  for key, value in pairs(process:run(request, link, batch.link_fields)) do
    local name = key:match("^answer%.(.*)")
    if DECISIONS[name] then
      decisions[name] = value
    elseif name then
      exposed[name] = for_each_subblock(name, value, #request.y, link)
    end
  end
  if not (decisions.x or decisions.bits) then
    check.fail("it returned neither x nor bits; expected x[b][t][n], or bits[b][t][bit]")
  end
  return decisions, exposed
end

return batch
