-- Figures of BER curves, and of users' own numbers.
local check = require "imlab.util.check"
local result = require "imlab.values.result"

local curves = {
  keys = { "file", "title", "mode", "metric", "axis", "min_ber" },
  xy_keys = { "x", "y", "label", "style", "title", "xlabel", "ylabel", "logy", "file", "mode" },
}

local METRICS = {
  ber = "Bit error rate",
  fer = "Frame error rate",
  ser = "Symbol error rate",
  rate = "Achievable rate (bit/s/Hz)",
}
local STYLES = { line = "line", points = "dots", both = "curve", bars = "bars" }
local MOST_VALUES = 100000

---@param sources (Result|Curve)[]
---@param list Curve[]
local function flatten(sources, list)
  for i, source in ipairs(sources) do
    if getmetatable(source) == "result" then
      flatten(source, list)
    else
      list[#list + 1] = result.check(source, "curve", "item " .. i)
    end
  end
end

---@param curve Curve
---@param metric string
---@return Point[]
local function points_with(curve, metric)
  local points = {}
  for _, point in ipairs(curve) do
    points[#points + 1] = point[metric] and point or nil
  end
  if curve[1] and not points[1] then check.fail('%s has no "%s" to plot', curve.label, metric) end
  return points
end

--- The BER, unless a curve has only another error rate.
---@param list Curve[]
---@return string
local function default_metric(list)
  if list[1] and list[1].kind == "rate" then return "rate" end
  for _, curve in ipairs(list) do
    local has_ber = false
    for _, point in ipairs(curve) do
      has_ber = has_ber or point.ber ~= nil
    end
    if curve[1] and not has_ber then return result.metric_of(curve[1]) end
  end
  return "ber"
end

--- A point without errors has no place on a log axis. The first is drawn as its upper limit.
---@param curve Curve
---@param metric string
---@param axis Axis
---@param colour integer
---@param list Series[]
local function add_series(curve, metric, axis, colour, list)
  local measured = curve.kind == "simulation" and metric ~= "rate"
  local series = {
    label = curve.label,
    x = {},
    y = {},
    low = measured and {} or nil,
    high = measured and {} or nil,
    colour = colour,
    style = (measured or curve.kind == "data" or curve.kind == "rate") and "curve" or "dashed",
  }
  local points, limit = points_with(curve, metric), nil
  table.sort(points, function(a, b) return a[axis] < b[axis] end)
  for _, point in ipairs(points) do
    local y, n = point[metric], #series.x + 1
    if y > 0 or metric == "rate" then
      series.x[n], series.y[n] = point[axis], y
      if measured then
        series.low[n], series.high[n] = point[metric .. "_low"], point[metric .. "_high"]
      end
    elseif measured and point.stop ~= "running" then
      limit = limit
        or {
          x = { point[axis] },
          y = { point[metric .. "_high"] },
          style = "limits",
          colour = colour,
        }
    end
  end
  list[#list + 1] = series
  list[#list + 1] = limit
end

--- Whole decades around the measured points. Bounds may run off the axis.
---@param all_series Series[]
---@param least_asked number?
---@return number[]
local function decades(all_series, least_asked)
  local spans = {}
  for _, series in ipairs(all_series) do
    local span = spans[series.style == "dashed"] or { 1, 0 }
    for _, y in ipairs(series.y) do
      span = { math.min(span[1], y), math.max(span[2], y) }
      spans[series.style == "dashed"] = span
    end
  end
  local span = spans[false] or spans[true] or { 1e-5, 1 }
  local top = math.ceil(math.log(math.min(1, span[2]), 10) - 1e-9)
  local bottom = math.floor(math.log(least_asked or math.max(span[1], span[2] * 1e-12), 10) + 1e-9)
  return { 10.0 ^ math.min(bottom, top - 1), 10.0 ^ top }
end

--- The options may list more curves to draw.
---@param sources (Result|Curve)[]
---@param options table?
---@return Figure
function curves.figure(sources, options)
  options = check.options("plot", options, curves.keys, true)
  local list, series = {}, {}
  flatten(sources, list)
  flatten(options, list)
  local metric =
    check.choice("metric", options.metric or default_metric(list), check.sorted_keys(METRICS))
  local axis = result.shared_axis(list, options.axis)
  for i, curve in ipairs(list) do
    add_series(curve, metric, axis, i, series)
  end
  local least = options.min_ber and check.number("min_ber", options.min_ber, 1e-300, 1)
  return {
    title = options.title and check.text("title", options.title),
    xlabel = result.TITLES[axis] .. " (dB)",
    ylabel = METRICS[metric],
    logy = metric ~= "rate",
    yrange = metric ~= "rate" and decades(series, least) or nil,
    series = series,
  }
end

---@param given table
---@param colour integer
---@param logy boolean
---@return Series
local function own_series(given, colour, logy)
  local y, x =
    check.numbers("y", given.y, MOST_VALUES),
    given.x ~= nil and check.numbers("x", given.x, MOST_VALUES)
  if x and #x ~= #y then
    check.fail("x has %d values and y has %d; they must be as many", #x, #y)
  end
  local series = {
    x = {},
    y = {},
    colour = colour,
    label = given.label and check.text("label", given.label),
    style = STYLES[check.choice("style", given.style or "line", check.sorted_keys(STYLES))],
  }
  for i = 1, #y do
    if not logy or y[i] > 0 then
      series.x[#series.x + 1], series.y[#series.y + 1] = x and x[i] or i, y[i]
    end
  end
  return series
end

---@param options table
---@return Figure
function curves.xy_figure(options)
  options = check.options("plot", options, curves.xy_keys, true)
  local figure = { logy = check.flag("logy", options.logy), series = {} }
  for _, key in ipairs { "title", "xlabel", "ylabel" } do
    figure[key] = options[key] and check.text(key, options[key])
  end
  for i, given in ipairs(#options > 0 and options or { options }) do
    if given ~= options then
      check.options("series " .. i, given, { "x", "y", "label", "style" })
    end
    figure.series[i] = own_series(given, i, figure.logy)
  end
  return figure
end

return curves
