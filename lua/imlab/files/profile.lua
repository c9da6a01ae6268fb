-- A delay profile from a table that someone typed.
local native = require "imlab.native"
local Channel = require "imlab.values.channel"
local check = require "imlab.util.check"
local names = require "imlab.files.names"

local profile = { keys = { "delay", "power", "columns", "sheet" } }

local NANOSECONDS = { ns = 1, us = 1e3, ms = 1e6, s = 1e9 }
local DELAY_UNITS, POWER_UNITS =
  { "samples", "ns", "us", "ms", "s" }, { "db", "linear", "amplitude" }

--- The one column that passes a test.
---@param sheet Sheet
---@param test fun(meaning: Meaning): any
---@return integer?
local function only_column(sheet, test)
  local found
  for column, name in ipairs(sheet.header or {}) do
    if test(names.meaning(name)) then
      if found then
        check.fail(
          "line %d: %s and %s could mean the same; choose with {columns={delay, power}}",
          sheet.header.line,
          sheet:describe(found),
          sheet:describe(column)
        )
      end
      found = column
    end
  end
  return found
end

---@param sheet Sheet
---@param named any
---@return integer
---@return integer
local function find_columns(sheet, named)
  if named ~= nil then
    if not check.is_plain(named) or #named ~= 2 then
      check.refuse("columns", named, "those of delay and power, such as {2, 3}")
    end
    return sheet:column("columns[1]", named[1]), sheet:column("columns[2]", named[2])
  end
  local delay = only_column(sheet, function(m) return m.quantity == "delay" end)
    or only_column(
      sheet,
      function(m) return not m.quantity and (m.words.time or NANOSECONDS[m.unit]) end
    )
  local power = only_column(sheet, function(m) return names.SIDE[m.quantity] == "up" end)
    or only_column(sheet, function(m) return m.unit == "db" end)
  if sheet.width == 2 then
    delay = delay or power == 1 and 2 or 1
    power = 3 - delay
  elseif not delay or not power then
    check.fail(
      "the table from line %d on has %d columns, and none is named as the %s; "
        .. "say which hold delay and power, by their numbers or names, with {columns={delay, power}}",
      sheet.rows[1].line,
      sheet.width,
      delay and "power" or "delay"
    )
  end
  return delay, power
end

--- Without a unit, only what cannot be read another way is taken.
---@param delays number[]
---@param line integer
---@return string
local function guess_delay_unit(delays, line)
  for _, delay in ipairs(delays) do
    if delay > 32 or delay % 1 ~= 0 then
      check.fail(
        'line %d: the delays have no unit; put it in the header, as in "delay (ns)", or pass {delay="ns"}',
        line
      )
    end
  end
  return "samples"
end

--- A gain or an amplitude is squared, unless it is in dB.
---@param meaning Meaning
---@param values number[]
---@param line integer
---@return string
local function power_unit(meaning, values, line)
  local least, largest = math.min(table.unpack(values)), math.max(table.unpack(values))
  local is_amplitude = meaning.quantity == "amplitude"
    or meaning.quantity == "gain" and not meaning.words.power
  if meaning.unit == "db" or largest <= 0 or meaning.quantity == "loss" and least == 0 then
    return "db"
  end
  if
    meaning.quantity == "amplitude"
    or is_amplitude and (least > 0 or least == 0 and largest <= 1 or meaning.unit)
  then
    return "amplitude"
  end
  if least < 0 and not (is_amplitude and least >= -1) then return "db" end
  if least >= 0 and (meaning.unit == "linear" or largest <= 1) then return "linear" end
  return check.fail(
    'line %d: the powers could be linear or in dB; put it in the header, as in "power (dB)", or pass {power="db"}',
    line
  )
end

--- A loss is the opposite of a gain. Some tables write it with a minus sign all the same.
---@param losses number[]
---@param unit string
local function turn_losses(losses, unit)
  local is_signed = math.max(table.unpack(losses)) <= 0
  for i, loss in ipairs(is_signed and {} or losses) do
    losses[i] = unit == "db" and -loss or 1 / loss
  end
end

---@param sheet Sheet
---@param delay integer
---@param power integer
---@return number[]
---@return number[]
local function read_paths(sheet, delay, power)
  if #sheet.rows > native.max_paths then
    check.fail("it has %d paths, and the limit is %d", #sheet.rows, native.max_paths)
  end
  local delays, powers = {}, {}
  for i, row in ipairs(sheet.rows) do
    delays[i] = sheet:number(row, delay)
    powers[i], powers.unit = sheet:number(row, power, "db")
    if delays[i] < 0 then
      check.fail("line %d has the delay %g; delays are 0 or more", row.line, delays[i])
    elseif i > 2 and delays[i] == delays[1] and delays[i - 1] ~= delays[1] then
      check.fail(
        "line %d starts again at the delay %g; keep one profile in a file",
        row.line,
        delays[i]
      )
    end
  end
  return delays, powers
end

---@param sheets Sheet[]
---@param options table
---@param notes Notes
---@return Channel
function profile.read(sheets, options, notes)
  local sheet = sheets[1]
  if sheets[2] then
    check.fail("line %d starts a second table; keep one in a file", sheets[2].header.line)
  end
  local delay, power = find_columns(sheet, options.columns)
  local delays, powers = read_paths(sheet, delay, power)
  local line, header = (sheet.header or sheet.rows[1]).line, sheet.header or {}
  local timing, strength = names.meaning(header[delay]), names.meaning(header[power])
  strength.unit, powers.unit = powers.unit or strength.unit, nil
  local delay_unit = check.choice(
    "delay",
    options.delay or timing.unit or guess_delay_unit(delays, line),
    DELAY_UNITS
  )
  local unit =
    check.choice("power", options.power or power_unit(strength, powers, line), POWER_UNITS)
  if strength.quantity == "loss" then turn_losses(powers, unit) end
  for i = 1, #delays do
    delays[i] = delays[i] * (NANOSECONDS[delay_unit] or 1)
  end
  for column = 1, options.columns and 0 or sheet.width do
    if column ~= delay and column ~= power then
      notes:warn("%s is passed over", sheet:describe(column))
    end
  end
  notes:skipped_lines(sheet)
  return Channel.make {
    [delay_unit == "samples" and "delays" or "delays_ns"] = delays,
    [({ db = "powers_db", linear = "powers", amplitude = "amplitudes" })[unit]] = powers,
  }
end

return profile
