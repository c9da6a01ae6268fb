-- What people's tables mean: look-up tables, delay profiles and BER curves.
local native = require "imlab.native"
local Channel = require "imlab.channel"
local Lut = require "imlab.lut"
local check = require "imlab.check"
local result = require "imlab.result"
local text = require "imlab.text"

local typed = { lut_keys = { "n", "base" }, channel_keys = { "delay", "power" } }

--- Whether indices count from 0 or from 1.
---@param rows integer[][]
---@param n integer?
---@param line integer
---@return integer
local function find_base(rows, n, line)
  local least, largest = math.huge, -math.huge
  for _, row in ipairs(rows) do
    least, largest = math.min(least, table.unpack(row)), math.max(largest, table.unpack(row))
  end
  if least <= 0 then return 0 end
  if n and largest >= n or not n and least == 1 then return 1 end
  check.fail(
    "from line %d on, the indices run from %d to %d, so they could count from 0 or from 1; say which "
      .. "with {base=0} or {base=1}",
    line,
    least,
    largest
  )
end

---@param sheet Sheet
---@param row Row
---@param skipped table<integer, boolean>
---@return integer[]
local function indices_of(sheet, row, skipped)
  local indices = {}
  if #row > native.max_n + 2 then
    check.fail("line %d has %d cells; a row has up to %d", row.line, #row, native.max_n)
  end
  for column = 1, #row do
    if not skipped[column] then
      indices[#indices + 1] = math.tointeger(sheet:number(row, column))
        or check.fail('line %d: "%s" is not a whole number', row.line, row[column])
    end
  end
  return indices[1] and indices or check.fail("line %d has no indices", row.line)
end

---@param sheet Sheet
---@param options table
---@return Lut
function typed.lut(sheet, options)
  local rows, skipped = {}, {}
  local bits = sheet:column("^bits$", "^label$")
  for _, column in
    ipairs(
      #sheet.names >= #sheet.rows[1]
          and sheet:columns("^bits$", "^label$", "^row$", "^note", "^remark", "^comment")
        or {}
    )
  do
    skipped[column] = true
  end
  for i, row in ipairs(sheet.rows) do
    rows[i] = indices_of(sheet, row, skipped)
    if bits and skipped[bits] and tonumber(row[bits]:gsub("[^01]", ""), 2) ~= i - 1 then
      check.fail(
        'line %d has the bits "%s"; list the rows in the order of their bits',
        row.line,
        row[bits]
      )
    end
  end
  local n = options.n and check.integer("n", options.n, 1, native.max_n)
  local base = check.integer("base", options.base or find_base(rows, n, sheet.rows[1].line), 0, 1)
  for _, row in ipairs(rows) do
    for i = 1, #row do
      row[i] = row[i] + 1 - base
    end
  end
  local ok, lut = pcall(Lut.make, rows, n)
  if ok then return lut end
  local row = sheet.rows[tonumber(lut:match("^lut row (%d+)"))]
  check.fail(
    "%s%s%s",
    row and ("line %d: "):format(row.line) or "",
    lut,
    base == 0 and " (the file counts from 0, and this message from 1)" or ""
  )
end

--- The two columns of a table that has two, or those that the header names.
---@param sheet Sheet
---@param first_names string[]
---@param second_names string[]
---@param expected string
---@return integer
---@return integer[]
local function pick_columns(sheet, first_names, second_names, expected)
  local first, seconds = sheet:column(table.unpack(first_names)), {}
  local headed = #sheet.names > 1 and #sheet.names >= #sheet.rows[1]
  for _, column in ipairs(sheet:columns(table.unpack(second_names))) do
    if column ~= first then seconds[#seconds + 1] = column end
  end
  if headed and first and seconds[1] then return first, seconds end
  if headed and #sheet.names == 2 and (first == 2 or seconds[1] == 1) then return 2, { 1 } end
  sheet:check_width(2, "two, " .. expected .. ", or a header that names them")
  return 1, { 2 }
end

local NANOSECONDS = { ns = 1, us = 1e3, ms = 1e6, s = 1e9 }
local DELAY_WORDS = {
  ns = "ns",
  nsec = "ns",
  nanoseconds = "ns",
  us = "us",
  usec = "us",
  microseconds = "us",
  ms = "ms",
  s = "s",
  sec = "s",
  seconds = "s",
  sample = "samples",
  samples = "samples",
}
local POWER_NAMES = { "power", "gain", "amplitude", "%f[%w]db$" }
local POWER_WORDS =
  { db = "db", lin = "linear", linear = "linear", amplitude = "amplitude", gain = "amplitude" }

---@param name string?
---@param words table<string, string>
---@return string?
local function unit_in(name, words)
  local unit
  for word in (name or ""):gmatch("%a+") do
    unit = unit ~= "db" and words[word] or unit
  end
  return unit
end

--- Without a unit, only what cannot be read another way is taken.
---@param delays number[]
---@param powers number[]
---@param line integer
---@return fun(): string
---@return fun(): string
local function guesses(delays, powers, line)
  return function()
    for _, delay in ipairs(delays) do
      if delay > 32 or delay % 1 ~= 0 then
        check.fail(
          'line %d: the delays have no unit; put it in the header, as in "delay (ns)", or pass {delay="ns"}',
          line
        )
      end
    end
    return "samples"
  end, function()
    local least, largest = math.min(table.unpack(powers)), math.max(table.unpack(powers))
    if least < 0 or largest == 0 then
      return "db"
    elseif largest <= 1 then
      return "linear"
    end
    check.fail(
      'line %d: the powers could be linear or in dB; put it in the header, as in "power (dB)", or pass {power="db"}',
      line
    )
  end
end

---@param sheet Sheet
---@param options table
---@return Channel
function typed.channel(sheet, options)
  local first, seconds =
    pick_columns(sheet, { "delay", "^tau", "^time" }, POWER_NAMES, "delay and power")
  if seconds[2] then sheet:column(table.unpack(POWER_NAMES)) end
  if #sheet.rows > native.max_paths then
    check.fail("it has %d paths, and the limit is %d", #sheet.rows, native.max_paths)
  end
  local delays, powers = {}, {}
  for i, row in ipairs(sheet.rows) do
    delays[i], powers[i] = sheet:number(row, first), sheet:number(row, seconds[1])
    if delays[i] < 0 then
      check.fail("line %d has the delay %g; delays are 0 or more", row.line, delays[i])
    end
  end
  local guess_delay, guess_power = guesses(delays, powers, (sheet.header or sheet.rows[1]).line)
  local delay_unit = check.choice(
    "delay",
    options.delay or unit_in(sheet.names[first], DELAY_WORDS) or guess_delay(),
    { "samples", "ns", "us", "ms", "s" }
  )
  local power_unit = check.choice(
    "power",
    options.power or unit_in(sheet.names[seconds[1]], POWER_WORDS) or guess_power(),
    { "db", "linear", "amplitude" }
  )
  for i = 1, #delays do
    delays[i] = delays[i] * (NANOSECONDS[delay_unit] or 1)
  end
  return Channel.make {
    [delay_unit == "samples" and "delays" or "delays_ns"] = delays,
    [({ db = "powers_db", linear = "powers", amplitude = "amplitudes" })[power_unit]] = powers,
  }
end

---@param sheet Sheet
---@param row Row
---@param snr_column integer
---@param ber_column integer
---@return Point
local function point_of(sheet, row, snr_column, ber_column)
  local where = ("line %d: "):format(row.line)
  return result.new_point {
    snr = check.snr(sheet:number(row, snr_column), where .. "snr"),
    ber = check.number(where .. "ber", sheet:number(row, ber_column), 0, 1),
  }
end

--- One curve for each BER column, and for each label if a column has them.
---@param sheet Sheet
---@param name string
---@return Result
function typed.curves(sheet, name)
  local snr, columns = pick_columns(
    sheet,
    { "snr", "^e ?b", "^x$" },
    { "%f[%w]ber%f[%W]", "bit error", "^y$" },
    "SNR and BER"
  )
  if #sheet.names > 1 then
    sheet:check_width(math.max(#sheet.names, 2), ("%d, like the header"):format(#sheet.names))
  end
  local labels, curves, by_label =
    #sheet.names > 2 and sheet:column("^label$", "^curve$", "^name$"), {}, {}
  for _, column in ipairs(columns) do
    for _, row in
      ipairs(sheet.names[column] and sheet.names[column]:find("^ber [lh][oi]") and {} or sheet.rows)
    do
      local label = labels and row[labels] or #columns > 1 and sheet.header[column] or name
      if not by_label[label] then
        by_label[label] = result.new_curve { label = text.safe(label), kind = "data" }
        curves[#curves + 1] = by_label[label]
      end
      if #columns == 1 or sheet:text(row, column) ~= "" then
        table.insert(by_label[label], point_of(sheet, row, snr, column))
      end
    end
  end
  return result.new(curves)
end

return typed
