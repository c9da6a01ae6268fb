-- Curves from a table that someone typed or another program wrote.
local native = require "imlab.native"
local Notes = require "imlab.files.notes"
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local columns = require "imlab.files.columns"
local grouping = require "imlab.files.grouping"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local curves = { keys = { "snr", "esn0", "ber", "fer", "ser", "by", "sheet" } }

---@param sheet Sheet
---@param row Row
---@param axis Column
---@return number
local function snr_in(sheet, row, axis)
  local snr, unit
  if sheet.has_given_axis then
    snr = tonumber(row[axis.number])
  else
    snr, unit = sheet:number(row, axis.number, "db")
  end
  local name = sheet:place(row, axis.number) .. ": " .. axis.field
  if axis.unit == "linear" and not unit then
    snr = 10 * math.log(check.number(name, snr, 1e-10, 1e30), 10)
  end
  return check.snr(snr, name)
end

---@param sheet Sheet
---@param row Row
---@param column Column
---@return number?
local function rate_in(sheet, row, column)
  if cells.is_missing(row[column.number]) then return nil end
  local rate, unit = sheet:number(row, column.number, "%")
  if unit and column.unit ~= "percent" then rate = rate / 100 end
  if column.role == "limit" and not column.unit then rate = math.max(0, math.min(rate, 1)) end
  return columns.rate(column, rate, sheet:place(row, column.number) .. ": " .. column.field)
end

--- The columns of each curve: those on one axis whose names differ only in the quantity.
---@param list Column[]
---@return {axis: Column, [integer]: Column}[]
local function bundles_of(list)
  local bundles, home, alike = {}, {}, {}
  for _, column in ipairs(list) do
    if column.role == "rate" then
      local key = column.axis.number .. " " .. column.rest
      alike[key] = alike[key] or {}
      local place = (alike[key][column.field] or 0) + 1 -- the second BER goes with the second FER
      home[column] = alike[key][place] or { axis = column.axis }
      alike[key][column.field], alike[key][place] = place, home[column]
      if not home[column][1] then bundles[#bundles + 1] = home[column] end
      table.insert(home[column], column)
    end
  end
  for _, column in ipairs(list) do
    if column.role == "limit" then table.insert(home[column.of] or {}, column) end
  end
  return bundles
end

---@param sheet Sheet
---@param row Row
---@param bundle table
---@param gaps table<Column, integer[]> gets the lines on which a column has no value
---@return Point?
local function point_of(sheet, row, bundle, gaps)
  local point, has_rate, has_snr = {}, false, not cells.is_missing(row[bundle.axis.number])
  for _, column in ipairs(bundle) do
    point[column.field] = rate_in(sheet, row, column)
    has_rate = has_rate or column.role == "rate" and point[column.field] ~= nil
    if column.role == "rate" and not point[column.field] and has_snr then
      gaps[column] = text.append(gaps[column] or {}, { row.line })
    end
  end
  if not has_rate then return nil end
  point[bundle.axis.field] = snr_in(sheet, row, bundle.axis)
  return result.new_point(point)
end

--- Adds a point to a curve, unless its SNR is there already. `rows` holds the row of each SNR.
---@param curve Curve
---@param point Point
---@param row Row
---@param rows table<number, Row>
---@param notes Notes
function curves.add_point(curve, point, row, rows, notes)
  local snr = point.snr or point.esn0 or point.papr
  local earlier = rows[snr]
  if not earlier then
    rows[snr], curve[#curve + 1] = row, point
  elseif table.concat(earlier, "\0") == table.concat(row, "\0") then
    notes:warn("line %d is a copy of line %d, and is passed over", row.line, earlier.line)
  else
    check.fail(
      "line %d has %g dB again, after line %d; if it starts another curve, put an empty line before it, "
        .. "or name the column that tells them apart with {by=...}",
      row.line,
      snr,
      earlier.line
    )
  end
end

---@param sheet Sheet
---@param list Column[]
---@param gaps table<Column, integer[]>
---@param notes Notes
local function account_for(sheet, list, gaps, notes)
  local unused = {}
  for _, column in ipairs(list) do
    local place, title = sheet:describe(column.number), result.TITLES[column.field]
    local unit = ({
      linear = ", turned into dB",
      percent = ", in percent",
      log = ", as a logarithm",
    })[column.unit] or ""
    if column.parts_curves then
      notes:add("%s tells the curves apart", place)
    elseif column.role == "limit" then
      notes:add("%s is a limit of the %s", place, result.TITLES[column.of.field])
    elseif column.is_guess and sheet.header then
      notes:warn("%s is taken as %s, though its name does not say so", place, title)
    elseif column.role ~= "other" then
      local is_named = column.quantity == column.field and column.field ~= "snr"
        or column.quantity == "ebn0"
      notes:add("%s is %s%s%s", place, is_named and "" or "taken as ", title, unit)
    elseif column.could_be_rate and not column.quantity and not columns.is_measure(column) then
      notes:warn("%s is passed over; if it is a BER, list it in {ber={...}}", place)
    else
      unused[#unused + 1] = place:match("^%a+ (.*)")
    end
    if gaps[column] then
      notes:add("%s has no value on line %s", place, Notes.list(gaps[column]))
    end
  end
  if unused[1] then notes:add("passed over: %s", table.concat(unused, ", ")) end
  notes:skipped_lines(sheet)
end

--- Whether a table without a header lies on its side: SNRs along its first row, and rates below.
---@param sheet Sheet
---@return boolean
local function lies_on_its_side(sheet)
  local beyond_rates = false
  for i, row in ipairs(not sheet.header and sheet.width > 2 and sheet.rows[2] and sheet.rows or {}) do
    for column, cell in ipairs(row) do
      local number = cells.number(cell)
      local is_rate = number and number >= 0 and number <= 1
      if
        not number
        or i > 1 and not is_rate
        or i == 1 and column > 1 and number <= cells.number(row[column - 1])
      then
        return false
      end
      beyond_rates = beyond_rates or not is_rate and column > 1
    end
  end
  return beyond_rates
end

--- pandas numbers the columns that have no names, and no curve starts with a BER of exactly 1.
---@param sheet Sheet
---@param options table
---@param notes Notes
local function drop_column_numbers(sheet, options, notes)
  local first = sheet.rows[1]
  if
    not sheet.header
    and not options.fer
    and sheet.rows[2]
    and table.concat(first, ",") == "0,1"
  then
    notes:warn(
      'line %d, "0,1", is taken for the numbers of the columns',
      table.remove(sheet.rows, 1).line
    )
  end
end

--- The SNRs, if an option gives them as a list of numbers, and that option. Where a table has more
--- columns than the list has numbers, and they could all be columns' numbers, they are.
---@param options table
---@param width integer?
---@return number[]?
---@return string?
function curves.axis_values(options, width)
  for _, key in ipairs { "snr", "esn0" } do
    local given = options[key]
    local is_list = check.is_plain(given) and type(given[1]) == "number"
    local are_columns = is_list and width and #given < width
    for _, number in ipairs(are_columns and given or {}) do
      are_columns = are_columns
        and math.type(number)
        and number % 1 == 0
        and number >= 1
        and number <= width
    end
    if native.is_array(given) or is_list and not are_columns then
      return check.numbers(key, given, 100000), key
    end
  end
end

--- Gives a table the SNRs of the options, as one more column. Returns it, and the options for it.
---@param sheet Sheet
---@param options table
---@return Sheet
---@return table
local function with_given_snrs(sheet, options)
  local values, key = curves.axis_values(options, sheet.width)
  if not values then return sheet, options end
  local is_across = #sheet.rows ~= #values and not sheet.header
  local turned = is_across and sheet:transposed() or sheet
  if #turned.rows ~= #values then
    check.fail(
      "%s has %s, and the table from line %d on has %s of %s",
      key,
      text.count(#values, "value"),
      sheet.rows[1].line,
      text.count(#sheet.rows, "row"),
      text.count(sheet.width, "cell")
    )
  elseif
    not is_across
    and not sheet.header
    and sheet.width == #values
    and #values > 1
    and not options.ber
  then
    check.fail(
      "the table is square, so its curves could be rows or columns; name the columns with ber"
    )
  end
  for i, value in ipairs(values) do
    values[i] = ("%.17g"):format(value)
  end
  turned:append("given as " .. key, values)
  turned.has_given_axis, options = true, check.copy(options)
  options[key] = turned.width
  return turned, options
end

---@param sheet Sheet
---@param options table
---@param name string for a curve that has no other
---@param notes Notes
---@return Curve[]
local function curves_of(sheet, options, name, notes)
  if not next(options) and lies_on_its_side(sheet) then sheet = sheet:transposed() end
  drop_column_numbers(sheet, options, notes)
  sheet, options = with_given_snrs(sheet, options)
  local list, found, gaps = columns.assign(sheet, options, name), {}, {}
  local bundles = bundles_of(list)
  local groups = grouping.curves(sheet, list, bundles[1].axis, options.by)
  for _, bundle in ipairs(bundles) do
    local own = bundle[1].name:gsub("%s+[Yy]$", "")
    own = #bundles > 1 and (own ~= "" and own or sheet:describe(bundle[1].number)) or nil
    for _, group in ipairs(groups) do
      local label = table.concat(text.append(check.copy(group.names), { own }), ", ")
      local curve, rows =
        result.new_curve { label = text.safe(label ~= "" and label or name), kind = "data" }, {}
      for _, row in ipairs(group.rows) do
        local point = point_of(sheet, row, bundle, gaps)
        if point then curves.add_point(curve, point, row, rows, notes) end
      end
      found[#found + 1] = curve[1] and curve or nil
    end
  end
  account_for(sheet, list, gaps, notes)
  return found
end

---@param sheets Sheet[]
---@param options table
---@param notes Notes
---@return Result
function curves.read(sheets, options, notes)
  local all, file_name = {}, notes.path:match("([^/]*)%.%w+$")
  for _, sheet in ipairs(sheets) do
    local name = sheets[2]
      and (sheet.rows[1].title or ("%s, from line %d"):format(file_name, sheet.rows[1].line))
    text.append(all, curves_of(sheet, options, name or file_name, notes))
  end
  if not all[1] then check.fail("its columns of error rates hold no number") end
  return result.new(all)
end

return curves
