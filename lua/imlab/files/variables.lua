-- The curves among a file's variables.
local native = require "imlab.native"
local Notes = require "imlab.files.notes"
local arrays = require "imlab.files.arrays"
local check = require "imlab.util.check"
local curve = require "imlab.values.curve"
local columns = require "imlab.files.columns"
local hints = require "imlab.files.hints"
local names = require "imlab.files.names"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local variables = {}

---@class Variable: Meaning
---@field path string
---@field values Array
---@field label string? from a text beside it
---@field field string?
---@field is_scalar boolean?

--- The real arrays of up to two axes, with what their names say. A field's own name counts first.
--- The single numbers of a struct array or a cell also make a vector.
---@param found table
---@return Variable[]
local function list_arrays(found)
  local list, gathered = {}, {}
  local function add(path, key, values, label)
    local variable = names.meaning(tostring(key))
    if not variable.quantity then variable = names.meaning(path) end
    variable.path, variable.values, variable.label = path, values, label
    list[#list + 1] = variable
    return variable
  end
  arrays.walk(found, "", function(path, members, key)
    local is_scalar = type(members[key]) == "number"
    local values = is_scalar and arrays.of { { members[key] } } or members[key]
    if not native.is_array(values) or #values.shape > 2 or not native.is_real(values) then
      return
    end
    add(path, key, values, members ~= found and (members.label or members.name) or nil).is_scalar =
      is_scalar
    local whole = is_scalar and arrays.without_index(path)
    if whole then
      gathered[whole] = gathered[whole] or add(whole, key, {})
      table.insert(gathered[whole].values, members[key])
    end
  end)
  for _, variable in pairs(gathered) do
    variable.values, variable.is_scalar = arrays.of { variable.values }, #variable.values == 1
  end
  return list
end

---@param list Variable[]
---@param lacking string
local function refuse(list, lacking)
  local paths, candidates = {}, {}
  for _, variable in ipairs(list) do
    paths[#paths + 1] = not variable.is_scalar and ('"%s"'):format(variable.path) or nil
    candidates[#candidates + 1] = not variable.is_scalar
        and {
          place = paths[#paths],
          option = paths[#paths],
          quantity = variable.field or variable.quantity,
          values = native.parts(variable.values),
          is_other = hints.is_counter(variable) or columns.is_measure(variable),
        }
      or nil
  end
  if not paths[1] then
    check.fail("it has no vector of numbers, and single numbers are no curve")
  end
  check.fail(
    "it has %s, and none is named as the %s; %s",
    Notes.list(paths),
    lacking,
    hints.for_curves(candidates)
  )
end

--- The variables that the options name, or if they name none, the vectors whose own names fit.
---@param list Variable[]
---@param options table
---@param keys string[]
---@param fields table<string, string> by quantity
---@return Variable[]
local function choose(list, options, keys, fields)
  local chosen, paths = {}, {}
  for i, variable in ipairs(list) do
    paths[i] = variable.path
  end
  for _, key in ipairs(keys) do
    for _, given in ipairs(check.is_plain(options[key]) and options[key] or { options[key] }) do
      chosen[#chosen + 1] = list[check.position(check.choice(key, given, paths), paths)]
      chosen[#chosen].field = key
    end
  end
  local is_named = options.ber or options.fer or options.ser
  for _, variable in ipairs(chosen[1] and {} or list) do
    variable.field = variable.field
      or (is_named or not variable.is_scalar) and fields[variable.quantity]
      or nil
    chosen[#chosen + 1] = check.position(variable.field, keys) and variable or nil
  end
  if not chosen[1] then refuse(list, result.TITLES[keys[1]]) end
  return chosen
end

--- The vectors in a vector or a matrix that have this length. A square matrix does not say which.
---@param rate Variable
---@param length integer
---@return number[][]
local function vectors_of(rate, length)
  local shape, flat, vectors = rate.values.shape, native.parts(rate.values), {}
  if shape[1] == length and shape[2] == length then
    check.fail(
      "%s is %d x %d, so its curves could be rows or columns; take them out with im.curve",
      rate.path,
      length,
      length
    )
  end
  local count, in_rows = #flat // length, shape[#shape] == length
  for i = 1, count do
    vectors[i] = {}
    for j = 1, length do
      vectors[i][j] = flat[in_rows and (i - 1) * length + j or (j - 1) * count + i]
    end
  end
  return vectors
end

--- How near an axis is to a rate: in the same struct, then with the same words, then Eb/N0 first.
---@param axis Variable
---@param rate Variable
---@return number
local function nearness(axis, rate)
  local home = axis.path:match("^(.*[.%]])") or ""
  return (rate.path:sub(1, #home) == home and 100 * #home or -1000)
    + (axis.rest == rate.rest and 50 or 0)
    - 2 * (check.position(axis.quantity, names.AXES) or 0)
    - (axis.unit == "linear" and 1 or 0)
end

---@param rate Variable
---@param axes Variable[]
---@return Variable?
local function axis_for(rate, axes)
  local best, rival
  for _, axis in ipairs(axes) do
    local fits = #axis.values.shape == 1 and check.position(#axis.values, rate.values.shape)
    if fits and (not best or nearness(axis, rate) > nearness(best, rate)) then
      best, rival = axis, nil
    elseif fits and nearness(axis, rate) == nearness(best, rate) and axis.values ~= best.values then
      rival = axis
    end
  end
  if rival then
    check.fail(
      '%s and %s could both be the SNR of %s; choose one, as in {snr="%s"}',
      best.path,
      rival.path,
      rate.path,
      best.path
    )
  end
  return best
end

---@param rate Variable
---@param axis Variable
---@param rates number[]
---@param label string
---@return Curve
function variables.curve(rate, axis, rates, label)
  local snr = native.parts(axis.values)
  for i = 1, #snr do
    snr[i] = axis.unit == "linear" and 10 * math.log(snr[i], 10) or snr[i]
    rates[i] = rates[i] == rates[i]
        and columns.rate(rate, rates[i], ("%s[%d]"):format(rate.field, i))
      or rates[i]
  end
  return curve.make { [axis.field] = snr, [rate.field] = rates, label = text.safe(label) }
end

--- Which error rate a name speaks of, and failing that, the BER.
---@param name string
---@return string
function variables.rate_of(name)
  local said = names.mentioned(name)
  return not said.ber and (said.fer and "fer" or said.ser and "ser") or "ber"
end

---@param found table
---@param options table
---@param notes Notes
---@return Result
function variables.curves(found, options, notes)
  local list, all, unused = list_arrays(found), {}, {}
  if options.by ~= nil then check.fail("by is for the columns of a table, not for variables") end
  local values, key = require("imlab.files.curves").axis_values(options)
  local rates = choose(list, options, names.RATES, { ber = "ber", fer = "fer", ser = "ser" })
  local axes = values
      and { { path = "the given values", field = key, values = native.array(values, 1, key) } }
    or choose(list, options, { "snr", "esn0" }, { ebn0 = "snr", snr = "snr", esn0 = "esn0" })
  for _, rate in ipairs(rates) do
    local axis = axis_for(rate, axes)
    local vectors, label =
      axis and vectors_of(rate, #axis.values) or {},
      type(rate.label) == "string" and rate.label or rate.path
    for i, vector in ipairs(vectors) do
      local made = check.within(
        rate.path,
        variables.curve,
        rate,
        axis,
        vector,
        vectors[2] and ("%s %d"):format(label, i) or label
      )
      all[#all + 1] = made[1] and made or nil
    end
    if axis then
      notes:add(
        "%s is %s, over %s as %s",
        rate.path,
        result.TITLES[rate.field],
        axis.path,
        result.TITLES[axis.field]
      )
      rate.is_used, axis.is_used = true, true
    else
      notes:warn("%s is passed over, since no SNRs have its length", rate.path)
    end
  end
  if not all[1] and rates[1].is_used then check.fail("its error rates hold no number") end
  if not all[1] then
    check.fail(
      "%s has %s values, and no SNRs have that length",
      rates[1].path,
      table.concat(rates[1].values.shape, " x ")
    )
  end
  for _, variable in ipairs(list) do
    unused[#unused + 1] = not variable.is_used and variable.path or nil
  end
  if unused[1] then notes:add("passed over: %s", notes.list(unused)) end
  return result.new(all)
end

return variables
