-- The part that each column of a table of curves plays. None is left without one.
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local hints = require "imlab.files.hints"
local names = require "imlab.files.names"

local columns = {}

---@class Column: Meaning
---@field is_asked_for boolean? an option names it
---@field number integer
---@field name string
---@field role "axis"|"rate"|"limit"|"other" "other" is passed over, unless it tells curves apart
---@field field string? of the points: snr or esn0; ber, fer or ser; or a limit such as ber_low
---@field axis Column? of a rate
---@field of Column? the rate that a limit belongs to
---@field is_guess boolean? its name does not say what it is taken for
---@field is_text boolean
---@field is_whole boolean
---@field could_be_rate boolean all its numbers are from 0 to 1, and not all the same
---@field distinct integer how many different cells it has

---@param list string
---@return table<string, boolean>
local function set_of(list)
  local set = {}
  for word in list:gmatch("%S+") do
    set[word] = true
  end
  return set
end

local FORMULAS =
  set_of "bound bounds union ub theory theoretical theo analytic analytical approx asymptotic"
local SIMULATIONS = set_of "sim simulated simulation measured"
local SPREADS = set_of "ci conf confidence interval std stdev stderr sd sem var variance"
local LIMITS = {
  low = "low",
  lo = "low",
  lower = "low",
  min = "low",
  high = "high",
  hi = "high",
  upper = "high",
  max = "high",
}
--- Numbers that are measured at each point, and are no error rates.
local MEASURES =
  set_of [[time runtime elapsed latency throughput thr speed rate capacity efficiency mi gmi mse nmse evm
  papr accuracy noise sigma outage squares doubt]]

---@param column Column
---@param set table<string, any>
---@return any
local function has_word(column, set)
  for word in pairs(column.words) do
    if set[word] then return set[word] end
  end
end

---@param column Column
---@return boolean
local function is_formula(column) return has_word(column, FORMULAS) == true end

--- An error rate from a number in the unit of its name. A bound may pass 1. Anything else that
--- does is likelier a count or a percentage.
---@param meaning Meaning
---@param number number
---@param name string for the refusal
---@return number
function columns.rate(meaning, number, name)
  local rate = meaning.unit == "percent" and number / 100
    or meaning.unit == "log" and 10 ^ number
    or meaning.unit == "db" and 10 ^ (number / 10)
    or number
  return check.number(name, rate, 0, is_formula(meaning) and 1e300 or 1)
end

--- Whether a column is known to hold neither an error rate nor a setting.
---@param column Column
---@return boolean
function columns.is_measure(column)
  return column.quantity == "count"
    or column.quantity == "note"
    or column.unit == "s"
    or column.unit == "ms"
    or has_word(column, MEASURES) == true
    or has_word(column, SPREADS) == true
end

--- Such as 00h36'55, 2016-04-07 or 12 ms.
---@param cell string
---@return boolean
local function is_time(cell)
  return (cell:find("^%d+[h:]%d") or cell:find("^%d+[-/.]%d+[-/.]%d") or cell:find("^[%d.]+ ?m?s$"))
    ~= nil
end

---@param sheet Sheet
---@param number integer
---@return Column
local function survey(sheet, number)
  local name = sheet.header and sheet.header[number] or ""
  local column, seen, in_range = names.meaning(name), {}, true
  column.number, column.name, column.role, column.distinct = number, name, "other", 0
  column.is_text, column.is_whole = false, true
  local has_number = false
  for _, row in ipairs(sheet.rows) do
    local cell = row[number] or ""
    local value, _, unit = cells.number(cell)
    column.distinct, seen[cell] = column.distinct + (seen[cell] and 0 or 1), true
    if value then
      has_number = true
      in_range, column.is_whole =
        in_range and value >= 0 and (value <= 1 or unit == "%" or is_formula(column)),
        column.is_whole and value % 1 == 0
    elseif not cells.is_missing(cell) then
      column.is_text = true
      if is_time(cell) then column.quantity = column.quantity or "note" end
    end
  end
  local is_time_taken = column.words.time or column.unit == "s" or column.unit == "ms"
  if
    names.SIDE[column.quantity] == "up"
    and (column.is_text and not has_number or is_time_taken and not in_range)
  then
    column.quantity = "note" -- as "BER per user" with lists in it, or "FER time"
  end
  column.could_be_rate = in_range
    and not column.is_text
    and not column.is_whole
    and (column.distinct > 1 or #sheet.rows == 1)
  return column
end

--- Gives a role to the columns that these options name. Returns whether any did.
---@param list Column[]
---@param sheet Sheet
---@param options table
---@param role string
---@param keys string[]
---@return boolean
local function take_named(list, sheet, options, role, keys)
  local any = false
  for _, key in ipairs(keys) do
    for _, given in ipairs(check.is_plain(options[key]) and options[key] or { options[key] }) do
      local column = list[sheet:column(key, given)]
      if column.is_asked_for and column.field ~= key then
        check.refuse(key, given, "another column than that of " .. column.field)
      end
      column.is_asked_for = true
      column.role, column.field, any = role, key, true
    end
  end
  return any
end

--- Takes the columns of the likeliest kind of SNR, in dB if it comes both ways.
---@param list Column[]
---@param default string
---@return boolean
local function take_axes(list, default)
  for _, quantity in ipairs(names.AXES) do
    for _, linear in ipairs { false, true } do
      local any = false
      for _, column in ipairs(list) do
        if
          column.role == "other"
          and column.quantity == quantity
          and (column.unit == "linear") == linear
        then
          column.role, any = "axis", true
          column.field = quantity == "esn0" and "esn0" or quantity == "x" and default or "snr"
        end
      end
      if any then return true end
    end
  end
  return false
end

--- "ber_low" beside "ber" is its limit, but "BER low mobility" is a curve.
---@param list Column[]
local function take_limits(list)
  local rates = {}
  for _, column in ipairs(list) do
    if column.role == "rate" and column.quantity then
      rates[column.quantity .. " " .. column.rest] = column
    end
  end
  for _, column in ipairs(list) do
    local side = has_word(column, LIMITS)
    local stem = (" " .. column.rest)
      :gsub(
        " (%w+)",
        function(word) return (LIMITS[word] or SPREADS[word] or word == "95") and "" or nil end
      )
      :sub(2)
    local rate = side
      and check.position(column.quantity, names.RATES)
      and rates[column.quantity .. " " .. stem]
    if rate then
      column.role, column.field, column.of = "limit", rate.field .. "_" .. side, rate
    end
  end
end

--- Takes the columns that name a rate. Other numbers from 0 to 1 are taken if there is none, or if
--- they are called a formula or a simulation.
---@param list Column[]
---@param default string
---@param takes_unnamed boolean
---@return boolean
local function take_rates(list, default, takes_unnamed)
  local named, any = nil, false
  for _, column in ipairs(list) do
    local field = column.quantity == "y" and default or column.quantity
    if
      column.role == "other"
      and check.position(field, names.RATES)
      and not has_word(column, SPREADS)
    then
      column.role, column.field, named = "rate", field, named or field
    end
  end
  for _, column in ipairs(list) do
    local is_free = column.role == "other"
      and not column.quantity
      and not columns.is_measure(column)
    local is_curve = not named or has_word(column, FORMULAS) or has_word(column, SIMULATIONS)
    if is_free and is_curve and column.could_be_rate and (column.name ~= "" or takes_unnamed) then
      column.role, column.field, column.is_guess, any = "rate", named or default, true, true
    end
  end
  return named ~= nil or any
end

--- Each rate goes with the nearest SNR to its left, or else with the first.
---@param list Column[]
---@param sheet Sheet
local function pair_up(list, sheet)
  local axis, is_used
  for i = #list, 1, -1 do
    axis = list[i].role == "axis" and list[i] or axis
  end
  for _, column in ipairs(list) do
    if column.role == "axis" and column ~= axis then
      if not is_used then
        check.fail(
          "%s and %s could both be the SNR; choose one, as in {snr=%d}",
          sheet:describe(axis.number),
          sheet:describe(column.number),
          axis.number
        )
      end
      axis = column
    elseif column.role == "rate" then
      column.axis, is_used = axis, true
    end
  end
end

---@param sheet Sheet
---@param list Column[]
---@param lacking string
local function refuse(sheet, list, lacking)
  local candidates = {}
  for i, column in ipairs(list) do
    local is_index = hints.is_counter(column) or sheet.header and column.name == "" and i == 1
    candidates[i] = {
      place = sheet:describe(i),
      option = tostring(i),
      quantity = column.is_asked_for and column.field or column.quantity,
      is_other = column.is_text or is_index or columns.is_measure(column),
      values = {},
    }
    for _, row in ipairs(sheet.rows) do
      table.insert(candidates[i].values, (cells.number(row[i] or "")))
    end
  end
  check.fail(
    "the table from line %d on has %s, and %s; %s",
    sheet.rows[1].line,
    sheet.header and ('the columns "%s"'):format(table.concat(sheet.header, '", "'))
      or ("%d columns and no header"):format(sheet.width),
    lacking,
    hints.for_curves(candidates)
  )
end

--- What a title or the file's name says of columns that do not say it themselves.
---@param ... string?
---@return string
---@return string
local function defaults(...)
  local axis, rate
  for _, line in ipairs { ... } do
    local said = names.mentioned(line)
    axis = axis or said.ebn0 and "snr" or said.esn0 and "esn0"
    rate = rate or said.ber and "ber" or said.fer and "fer" or said.ser and "ser"
  end
  return axis or "snr", rate or "ber"
end

---@param sheet Sheet
---@param options table
---@param file_name string
---@return Column[]
function columns.assign(sheet, options, file_name)
  local list, default_axis, default_rate = {}, defaults(sheet.rows[1].title or "", file_name)
  for number = 1, sheet.width do
    list[number] = survey(sheet, number)
  end
  local has_rates = take_named(list, sheet, options, "rate", names.RATES)
  local has_axis = take_named(list, sheet, options, "axis", { "snr", "esn0" })
    or take_axes(list, default_axis)
  local is_bare_pair = #list == 2
    and not (list[1].quantity or list[2].quantity)
    and not columns.is_measure(list[2])
  if is_bare_pair and not has_axis and list[1].role == "other" then
    list[1].role, list[1].field, list[1].is_guess, has_axis = "axis", default_axis, true, true
  end
  if not has_axis then refuse(sheet, list, "none is named snr, Eb/N0 or Es/N0") end
  if #list == 2 and not sheet.header then list[2].could_be_rate = true end -- or its cells say why not
  if not (has_rates or take_rates(list, default_rate, #list == 2 or sheet.has_given_axis)) then
    refuse(sheet, list, "none holds an error rate")
  end
  if not has_rates then take_limits(list) end
  pair_up(list, sheet)
  return list
end

return columns
