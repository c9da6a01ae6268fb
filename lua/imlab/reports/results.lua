-- Results as tables of text.
local listing = require "imlab.reports.listing"
local result = require "imlab.values.result"
local splitting = require "imlab.measure.splitting"
local text = require "imlab.util.text"

local report = {}

---@param point Point
---@return string
local function interval(point)
  if point.ber == 0 then return "below " .. text.rate(point.ber_high) end
  return text.rate(point.ber_low) .. ".." .. text.rate(point.ber_high)
end

---@param point Point
---@return string
function report.state(point)
  return point.stop == "running" and ("%d %%"):format(math.floor(100 * point.progress))
    or point.stop
end

---@param key string
---@return fun(point: Point): string
local function count(key)
  return function(point) return tostring(point[key] or "-") end
end

---@param key string
---@param format fun(number: number): string
---@return table
local function column_of(key, format)
  return { result.TITLES[key], function(point) return point[key] and format(point[key]) or "-" end }
end

---@param decibels number
---@return string
local function plain(decibels) return ("%g"):format(decibels) end

local BER, FER = column_of("ber", text.rate), column_of("fer", text.rate)
local RATE = { "bit/s/Hz", function(point) return ("%.3f"):format(point.rate) end }
local FRAMES, ERRORS = { "frames", count("frames") }, { "errors", count("errors") }
local INDEX, SYMBOL = { "index", count("index_errors") }, { "symbol", count("symbol_errors") }
local INTERVAL, STOP = { "95 % interval", interval }, { "stop", report.state }
local METHOD, RUNS = { "method", count("method") }, { "runs", count("runs") }
local SPEED = {
  "Mbit/s",
  function(point) return text.number(point.bits / math.max(point.seconds, 1e-9) / 1e6) end,
}

--- For a curve from a formula or from outside.
---@param curve Curve
---@return table[]
local function columns_held(curve)
  local columns = { column_of(result.axis_of(curve[1]), plain) }
  for _, key in ipairs { "ber", "fer", "ser", "mse" } do
    for _, point in ipairs(curve) do
      if point[key] then
        columns[#columns + 1] = column_of(key, text.rate)
        break
      end
    end
  end
  return columns
end

---@param curve Curve
---@return table[]
local function columns_of(curve)
  local snr = column_of(result.axis_of(curve[1]), plain)
  if curve.kind == "rate" then return { snr, FRAMES, RATE, STOP } end
  if curve.kind ~= "simulation" then return columns_held(curve) end
  for _, point in ipairs(curve) do
    if point.runs then return { snr, METHOD, FRAMES, ERRORS, RUNS, BER, INTERVAL, STOP } end
  end
  local columns = { snr, FRAMES, ERRORS, BER, INTERVAL, INDEX, SYMBOL, SPEED, STOP }
  if curve[1] and (curve[1].mse or 0) > 0 then columns[8] = column_of("mse", text.rate) end
  if curve.link.code ~= "none" then table.insert(columns, 6, FER) end
  return columns
end

--- Whether each curve is better shown as one row: a sweep at one SNR that varies a parameter, or
--- another experiment with one answer a link.
---@param curves Curve[]
---@return boolean
local function is_listed(curves)
  local kind, snrs = curves[1] and curves[1].kind, curves.snr or curves.esn0
  for _, curve in ipairs(curves) do
    if curve.kind ~= kind or kind == "simulation" and curve[2] then return false end
  end
  return kind == "required"
    or kind == "papr"
    or kind == "simulation" and curves.varied ~= nil and snrs ~= nil and not snrs[2]
end

--- A curve's heading, and a row for each point.
---@param curve Curve
---@return string[][]
local function rows_of(curve)
  local columns, rows = columns_of(curve), {}
  for i = 0, #curve do
    rows[i + 1] = {}
    for j, column in ipairs(columns) do
      rows[i + 1][j] = i == 0 and column[1] or column[2](curve[i])
    end
  end
  return rows
end

--- The same tables that report.result prints, as data.
---@param curves Curve[]
---@return Listing[]
function report.listings(curves)
  if is_listed(curves) then return { listing.of(curves) } end
  local listings = {}
  for i, curve in ipairs(curves) do
    if is_listed { curve } then
      listings[i] = listing.of { curve }
    else
      local rows = rows_of(curve)
      listings[i] = { title = text.safe(curve.label), heading = table.remove(rows, 1), rows = rows }
    end
  end
  return listings
end

--- Each curve's label, heading and rows. Curves with the same columns are aligned together.
---@param curves Curve[]
---@param width integer?
---@return string[]
function report.result(curves, width)
  if is_listed(curves) then return listing.lines(listing.of(curves), width or 80) end
  local groups, lines = {}, {}
  for _, curve in ipairs(curves) do
    if curve.kind == "required" or curve.kind == "papr" then -- among curves of other kinds
      for _, each in ipairs(curves) do
        text.append(text.append(lines, { lines[1] and "" }), report.result({ each }, width))
      end
      return lines
    end
  end
  for i, note in ipairs(curves.notes or {}) do
    lines[i] = (i > 1 and "  " or "") .. text.safe(note)
  end
  for _, curve in ipairs(curves) do
    local rows = rows_of(curve)
    groups[#rows[1]] = text.append(groups[#rows[1]] or {}, rows)
  end
  for size, rows in pairs(groups) do
    local align = size > 4 and ("r"):rep(size - 1) .. "l" or ""
    groups[size] = text.columns(rows, align)
    for _, line in ipairs(groups[size]) do
      if #line > (width or 80) then
        groups[size] = text.columns(rows, align, " ")
        break
      end
    end
  end
  for _, curve in ipairs(curves) do
    if lines[1] then lines[#lines + 1] = "" end
    lines[#lines + 1] = text.safe(curve.label)
    local group = groups[#columns_of(curve)]
    local first = group.next or 1
    group.next = first + #curve + 1
    table.move(group, first, group.next - 1, #lines + 1, lines)
    for _, doubt in ipairs(splitting.doubts(curve)) do
      text.append(lines, text.fold({ "  " .. doubt }, width or 80))
    end
  end
  return lines
end

---@param curve Curve
---@return string[]
function report.curve(curve) return report.result { curve } end

---@param point Point
---@return string[]
local function how_it_was_split(point)
  local runs = ("  by splitting, from %s; stop: %s"):format(
    text.count(point.runs, "run"),
    point.stop
  )
  local lines = point.ber == 0 and { runs }
    or {
      ("%s; SER %s"):format(runs, text.rate(point.ser)),
      "  :frame(i) opens a frame with such an error",
    }
  lines[#lines + 1] = point.warning and "  not to be trusted: " .. point.warning
  return lines
end

---@param point Point
---@return string[]
function report.point(point)
  if point.papr then
    return { ("PAPR %g dB or more: %s"):format(point.papr, text.rate(point.ccdf)) }
  end
  local axis, metric = result.axis_of(point), result.metric_of(point)
  local place = text.decibels(point[axis], axis)
  if point.snr_high then
    local words = "%s %s needs %.2f dB, 95 %% interval %.2f to %.2f; stop: %s"
    local target = text.target(point[metric])
    return {
      words:format(
        result.TITLES[metric],
        target,
        point.snr,
        point.snr_low,
        point.snr_high,
        point.stop
      ),
    }
  end
  if point.rate then return { ("%s: %.3f bit/s/Hz"):format(place, point.rate) } end
  local lines = { ("%s: %s %s"):format(place, result.TITLES[metric], text.rate(point[metric])) }
  if not point.link then return lines end
  lines[1] = ("%s, 95 %% interval %s"):format(lines[1], interval(point))
  if point.runs then return text.append(lines, how_it_was_split(point)) end
  lines[2] = ("  %d of %d bits and %d of %d frames wrong; stop: %s"):format(
    point.errors,
    point.bits,
    point.frame_errors,
    point.frames,
    point.stop
  )
  if point.ser then lines[2] = ("%s; SER %s"):format(lines[2], text.rate(point.ser)) end
  if (point.mse or 0) > 0 then
    local words = "  the receiver's H has the MSE %s, 95 %% interval %s..%s"
    lines[3] =
      words:format(text.rate(point.mse), text.rate(point.mse_low), text.rate(point.mse_high))
  end
  if point.failing[1] then
    lines[#lines + 1] = "  failing frames, which :frame(i) opens: "
      .. table.concat(point.failing, ", ")
  end
  return lines
end

return report
