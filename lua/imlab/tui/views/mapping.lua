-- What stands around the look-up table: the selected row as a picture, and the symbols by their bits.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local bars = require "imlab.plot.bars"
local canvas = require "imlab.plot.canvas"
local check = require "imlab.util.check"
local parts = require "imlab.plot.series"
local sets = require "imlab.reports.sets"
local text = require "imlab.util.text"

local mapping = {}

local MOST_COMPARED, MOST_NAMED_POINTS, NAME_WIDTH = 4096, 16, 10

--- How many subcarriers are in one of two rows and not in the other.
---@param a integer[]
---@param b integer[]
---@return integer
local function distance(a, b)
  local shared = 0
  for _, n in ipairs(a) do
    shared = shared + (check.position(n, b) and 1 or 0)
  end
  return 2 * (#a - shared)
end

--- The rows for which this one is most easily mistaken.
---@param rows integer[][]
---@param row integer
---@param unit string
---@return string
local function neighbours(rows, row, unit)
  local least, nearest = math.huge, {}
  for other = 1, #rows <= MOST_COMPARED and #rows or 0 do
    local apart = other ~= row and distance(rows[row], rows[other]) or math.huge
    nearest, least = apart < least and {} or nearest, math.min(least, apart)
    nearest[#nearest + 1] = other ~= row and apart == least and other or nil
  end
  if not nearest[1] then return "" end
  return ("Row %d is most easily mistaken for row%s %s%s, which differ%s from it on %d %ss."):format(
    row,
    nearest[2] and "s" or "",
    table.concat(nearest, ", ", 1, math.min(#nearest, 8)),
    nearest[9] and (" and %d more"):format(#nearest - 8) or "",
    nearest[2] and "" or "s",
    least,
    unit
  )
end

---@param name string
---@param count integer
---@param cell fun(n: integer): string
---@param each integer
---@return string
local function line_of(name, count, cell, each)
  local cells = {}
  for n = 1, count do
    cells[n] = text.pad(cell(n), each)
  end
  return text.pad(name, NAME_WIDTH + 1) .. table.concat(cells)
end

--- The selected row over its subcarriers or antennas, and how many rows use each.
---@param link Link
---@param lut {n: integer, rows: integer[][]}
---@param use integer[]
---@param row integer
---@param width integer
---@return string[]
function mapping.row(link, lut, use, row, width)
  local info, lines = Link.state(link).info, { "" }
  local unit = link.streams < link.tx and "antenna" or sets.unit(link)
  local each = math.min(5, (width - NAME_WIDTH - 1) // lut.n)
  ---@param is_top boolean
  ---@return fun(n: integer): string
  local function stems(is_top)
    return function(n)
      local is_on = check.position(n, lut.rows[row])
      local other = info.has_two_sets and canvas.mark(parts.new_series(nil, "bars", parts.ORANGE))
      local mark = is_on and bars.UPRIGHT[8] or other or is_top and " " or bars.UPRIGHT[1]
      return text.coloured(mark:rep(each - 1), is_on and text.CYAN or text.YELLOW)
    end
  end
  if each > math.max(#tostring(lut.n), #tostring(math.max(table.unpack(use)))) then
    text.append(lines, {
      line_of("row " .. row, lut.n, stems(true), each),
      line_of("", lut.n, stems(false), each),
      line_of(unit, lut.n, tostring, each),
      line_of("rows on it", lut.n, function(n) return tostring(use[n]) end, each),
      "",
    })
  end
  return text.append(lines, text.wrap(neighbours(lut.rows, row, unit), width))
end

--- Dual-mode's two constellations, with each point as its set's letter.
---@param link table
---@return table[] series
local function two_sets(link)
  local series = {}
  for i, letter in ipairs { "A", "B" } do
    series[i] = parts.new_series(nil, "ideal", i == 1 and parts.BLUE or parts.ORANGE)
    series[i].names = {}
    local re, im = native.parts(native.set_of(Link.state(link).handle, i == 1))
    for label = 1, #re do
      parts.add(series[i], re[label], im[label])
      series[i].names[label] = letter
    end
  end
  return series
end

--- The points, with their bits where there are few. A label of fewer bits chooses on the I axis alone.
---@param link table
---@return table[] series
local function labelled_points(link)
  local series, bits = parts.new_series(nil, "ideal", parts.BLUE), Link.state(link).info.label_bits
  local each = #link.points >> bits
  series.names = 1 << bits <= MOST_NAMED_POINTS and {} or nil
  for label = 0, (1 << bits) - 1 do
    local point = link.points[label * each + 1]
    parts.add(series, point.re, each == 1 and point.im or 0)
    if series.names then series.names[label + 1] = text.binary(label, bits) end
  end
  return { series }
end

--- The constellation that the symbol bits choose from.
---@param link table
---@return table figure
function mapping.symbols(link)
  local has_two_sets, reach = Link.state(link).info.has_two_sets, 0
  local series = has_two_sets and two_sets(link) or labelled_points(link)
  for _, own in ipairs(series) do
    for i, x in ipairs(own.x) do
      reach = math.max(reach, math.abs(x), math.abs(own.y[i]))
    end
  end
  local range = { -1.35 * reach, 1.35 * reach }
  local title = has_two_sets and "The two sets"
    or series[1].names and "The symbols, by their bits"
    or "The symbols"
  return { title = title, square = true, xrange = range, yrange = range, series = series }
end

return mapping
