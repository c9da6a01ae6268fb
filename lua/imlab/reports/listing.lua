-- A result as one table with a column of labels, for the terminal and for a paper.
local check = require "imlab.util.check"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local listing = {}

local PAPR_DECADES = 6

--- The first column is text, and the others are numbers. A row may have a remark after them.
---@class Listing
---@field title string?
---@field heading string[]
---@field rows string[][]

---@class ListedColumn
---@field title string
---@field field string it is there if any point has this
---@field cell fun(point: table): string

---@param field string
---@param title string
---@param format string|fun(number: number): string
---@return ListedColumn
local function column(field, title, format)
  ---@param point table
  ---@return string
  local function cell(point)
    return type(format) == "string" and format:format(point[field]) or format(point[field])
  end
  return { field = field, title = title, cell = cell }
end

---@param field string
---@param format fun(number: number): string
---@return ListedColumn
local function interval(field, format)
  ---@param point table
  ---@return string
  local function cell(point)
    if point[field] == 0 and field ~= "snr" then
      return "below " .. format(point[field .. "_high"])
    end
    return format(point[field .. "_low"]) .. " to " .. format(point[field .. "_high"])
  end
  return { field = field .. "_high", title = "95 % interval", cell = cell }
end

--- With a digit more than the interval's width needs.
---@param curves Curve[]
---@return fun(number: number): string
local function decibel_format(curves)
  local format = curves[1].target.within < 0.05 and "%.3f" or "%.2f"
  return function(number) return format:format(number) end
end

---@param curves Curve[]
---@param holds fun(curve: Curve): any
---@return boolean
local function all_are(curves, holds)
  for _, curve in ipairs(curves) do
    if not holds(curve) then return false end
  end
  return true
end

--- What a point's row should add, where its numbers alone would mislead.
---@param point table
---@param curve Curve
---@return string?
local function remark_on(point, curve)
  if point.stop == "running" then
    return point.progress and ("%d %%"):format(math.floor(100 * point.progress)) or "searching"
  end
  if point.warning then return "not to be trusted: " .. point.warning end
  if point.stop == "interrupted" then return "interrupted" end
  return curve.kind == "required" and point.stop ~= "within" and "stop: " .. point.stop or nil
end

--- The columns of which some point has the field.
---@param curves Curve[]
---@param columns ListedColumn[]
---@return ListedColumn[]
local function filled(curves, columns)
  local kept = {}
  for _, one in ipairs(columns) do
    local is_empty = all_are(curves, function(curve)
      return all_are(curve, function(point) return not point[one.field] end)
    end)
    kept[#kept + 1] = not is_empty and one or nil
  end
  return kept
end

--- What every point has alike goes into the title, and not into a column.
---@param curves Curve[]
---@param one ListedColumn
---@return string?
local function common_cell(curves, one)
  local seen = {}
  for _, curve in ipairs(curves) do
    for _, point in ipairs(curve) do
      seen[point[one.field] and one.cell(point) or ""] = true
    end
  end
  local cells = check.sorted_keys(seen)
  return not cells[2] and cells[1] ~= "" and cells[1] or nil
end

---@param curves Curve[]
---@return ListedColumn[]
---@return string? condition that holds for all rows
local function columns_of_required(curves)
  local format, first = decibel_format(curves), curves[1].target --[[@as Target]]
  local columns = {
    {
      field = "link",
      title = "bit/s/Hz",
      cell = function(point) return ("%.2f"):format(point.link.efficiency) end,
    },
    column("snr", "Eb/N0 (dB)", format),
    interval("snr", format),
  }
  if
    all_are(
      curves,
      function(curve) return curve.target.ber == first.ber and curve.target.fer == first.fer end
    )
  then
    return columns,
      ("for %s %s"):format(first.ber and "BER" or "FER", text.target(first.ber or first.fer or 0))
  end
  return text.append(
    filled(curves, { column("ber", "BER", text.target), column("fer", "FER", text.target) }),
    columns
  )
end

---@param curves Curve[]
---@return ListedColumn[]
---@return string? condition that holds for all rows
local function columns_over_snr(curves)
  local axis = result.shared_axis(curves)
  local place = column(axis, result.TITLES[axis] .. " (dB)", "%g")
  local common = curves[2] and common_cell(curves, place)
  local columns = { not common and place or nil }
  for _, curve in ipairs(curves) do
    if curve.kind == "rate" then
      return text.append(columns, { column("rate", "bit/s/Hz", "%.3f") })
    end
  end
  text.append(columns, { column("ber", "BER", text.rate), interval("ber", text.rate) })
  local is_uncoded = all_are(
    curves,
    function(curve) return curve.link and curve.link.code == "none" end
  )
  text.append(columns, is_uncoded and {} or { column("fer", "FER", text.rate) })
  if all_are(curves, function(curve) return curve.kind == "data" end) then
    columns[#columns + 1] = column("ser", "SER", text.rate)
  end
  if not all_are(curves, function(curve) return not curve[1] or (curve[1].mse or 0) == 0 end) then
    columns[#columns + 1] = column("mse", "MSE", text.rate)
  end
  return filled(curves, columns), common and ("at %s %s dB"):format(result.TITLES[axis], common)
end

--- The PAPR that one symbol in ten reaches, one in a hundred, and so on while ten symbols do.
---@param curve Curve
---@return table
local function summary_of_papr(curve)
  local summary = { count = curve[1] and curve[1].count }
  for i, point in ipairs(curve) do
    for decade = 1, #curve > i and PAPR_DECADES or 0 do
      local chance, after = 10.0 ^ -decade, curve[i + 1]
      if point.ccdf >= chance and after.ccdf < chance and chance * summary.count >= 10 then
        local share = math.log(point.ccdf / chance) / math.log(point.ccdf / after.ccdf)
        summary["ccdf" .. decade] = point.papr + share * (after.papr - point.papr)
      end
    end
  end
  for decade = 1, curve[1] and PAPR_DECADES or 0 do -- where the last step has many symbols
    local is_last = curve[#curve].ccdf >= 10.0 ^ -decade and 10.0 ^ -decade * summary.count >= 10
    summary["ccdf" .. decade] = summary["ccdf" .. decade] or is_last and curve[#curve].papr or nil
  end
  return summary
end

---@param summaries table[] in the place of curves, each with one point
---@return ListedColumn[]
---@return string
local function columns_of_papr(summaries)
  local columns = { column("count", "symbols", "%d") }
  for decade = 1, PAPR_DECADES do
    columns[decade + 1] = column("ccdf" .. decade, "1e-" .. decade, "%.1f")
  end
  return filled(summaries, columns), "PAPR (dB) that this share of the symbols reaches"
end

---@param made Listing
---@param label string
---@param curve Curve
---@param columns ListedColumn[]
local function add_rows(made, label, curve, columns)
  for i = 1, math.max(1, #curve) do
    local point, row = curve[i] or { link = curve.link }, { i == 1 and label or "" }
    for place, one in ipairs(columns) do
      row[place + 1] = point[one.field] and one.cell(point) or "-"
    end
    row[#row + 1] = curve[i] and remark_on(point, curve) or curve.reason
    made.rows[#made.rows + 1] = row
  end
end

---@param curves Curve[]
---@return Listing
function listing.of(curves)
  for _, kind in ipairs { "required", "rate", "papr" } do
    ---@param curve Curve
    ---@return boolean
    local function is_like_first(curve) return (curve.kind == kind) == (curves[1].kind == kind) end
    if not all_are(curves, is_like_first) then
      check.fail('one table cannot hold curves of the kind "%s" and others; save them apart', kind)
    end
  end
  local members, shared = require("imlab.plot.family").arrange(curves)
  local kind, listed = curves[1].kind, {}
  for i, curve in ipairs(curves) do
    listed[i] = kind == "papr" and { summary_of_papr(curve) } or curve
  end
  local describe = ({ required = columns_of_required, papr = columns_of_papr })[kind]
  local columns, condition = (describe or columns_over_snr)(listed)
  shared = kind == "papr" and shared and shared .. ":" or shared
  local made = { heading = { "Link" }, rows = {} }
  if not members[1].label then
    members[1].label, shared = curves[1].label, nil
  end
  made.title = table
    .concat(text.append({ shared }, { condition }), " ")
    :gsub("^for ", "For ")
    :gsub("^at ", "At ")
    :match(".+")
  for place, one in ipairs(columns) do
    made.heading[place + 1] = one.title
  end
  for i, curve in ipairs(listed) do
    add_rows(made, members[i].label, curve, columns)
  end
  return made
end

--- For a terminal. A remark that does not fit its row goes below it.
---@param made Listing
---@param width integer
---@return string[]
function listing.lines(made, width)
  local rows, count = { made.heading }, #made.heading
  for i, row in ipairs(made.rows) do
    rows[i + 1] = table.move(row, 2, count, 2, { text.safe(row[1]) })
  end
  local lines = made.title and text.wrap(text.safe(made.title), width) or {}
  for i, line in ipairs(text.columns(rows, "l")) do
    local remark = text.safe(i > 1 and made.rows[i - 1][count + 1] or "")
    local whole = remark ~= "" and line .. "  " .. remark or line
    local fits = remark == "" or text.width(whole) <= width
    text.append(
      lines,
      fits and { whole } or text.append({ line }, text.fold({ "  " .. remark }, width))
    )
  end
  return lines
end

return listing
