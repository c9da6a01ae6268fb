-- Figures of BER curves, and of users' own numbers.
local against = require "imlab.plot.against"
local check = require "imlab.util.check"
local family = require "imlab.plot.family"
local parts = require "imlab.plot.series"
local result = require "imlab.values.result"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

local SERIES_KEYS = text.append({ "x", "y", "style" }, style.series_keys)

local curves = {
  keys = text.append({ "metric", "axis", "min_ber", "logx", "logy" }, style.keys),
  xy_keys = text.append(text.append(check.copy(SERIES_KEYS), { "logx", "logy" }), style.keys),
}

local AXES = { snr = { tex = "$E_b/N_0$ (dB)" }, esn0 = { tex = "$E_s/N_0$ (dB)" } }
local METRICS = {
  ber = "Bit error rate",
  fer = "Frame error rate",
  ser = "Symbol error rate",
  mse = "Mean squared error of H",
  rate = "Achievable rate (bit/s/Hz)",
  ccdf = "CCDF",
  snr = { tex = "Required $E_b/N_0$ (dB)" },
  esn0 = { tex = "Required $E_s/N_0$ (dB)" },
}
local LINEAR_METRICS = { rate = true, snr = true, esn0 = true }
local STYLES = { line = "line", points = "dots", both = "curve", bars = "bars" }
local MOST_VALUES = 100000

---@param sources (Result|Curve)[]
---@param list Curve[]
local function flatten(sources, list)
  for i, source in ipairs(sources) do
    if getmetatable(source) == "result" then
      flatten(source, list)
    elseif getmetatable(source) == "recording" then
      list[#list + 1] = require("imlab.values.recording").curve(source)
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

---@param list Curve[]
---@param kind string
---@return boolean
local function are_all(list, kind)
  for _, curve in ipairs(list) do
    if curve.kind ~= kind then return false end
  end
  return list[1] ~= nil
end

--- The BER, unless a curve has only another error rate.
---@param list Curve[]
---@return string
local function default_metric(list)
  if list[1] and list[1].kind == "rate" then return "rate" end
  if are_all(list, "required") then return "snr" end
  if list[1] and list[1].kind == "papr" then return "ccdf" end
  for _, curve in ipairs(list) do
    local has_ber = false
    for _, point in ipairs(curve) do
      has_ber = has_ber or point.ber ~= nil
    end
    if curve[1] and not has_ber then return result.metric_of(curve[1]) end
  end
  return "ber"
end

--- A curve's series, and its finished points without errors, which have no place on a log axis.
---@param member Member
---@param metric string
---@param axis string
---@param figure Figure
---@return Series
---@return Point[]
local function series_of(member, metric, axis, figure)
  local measured = member.curve.kind == (AXES[metric] and "required" or "simulation")
      and metric ~= "rate"
    or member.curve.kind == "data" and (member.curve[1] or {})[metric .. "_high"] ~= nil
  local series = {
    label = member.label,
    x = {},
    y = {},
    tags = {},
    low = measured and {} or nil,
    high = measured and {} or nil,
    colour = member.colour,
    marker = member.marker,
    turn = member.turn,
    style = member.is_formula and "dashed"
      or rawget(member.curve, "is_scattered") and "dots"
      or "curve",
  }
  series.mark_every = metric == "ccdf" and 5 or nil
  local points, clean = points_with(member.curve, metric), {}
  table.sort(points, function(a, b) return a[axis] < b[axis] end)
  for _, point in ipairs(points) do
    local y, n = point[metric], #series.x + 1
    if figure.logx and point[axis] <= 0 then
      figure.lacks_points = true
    elseif y > 0 or not figure.logy then
      series.x[n], series.y[n], series.tags[n] = point[axis], y, point.source or point
      if measured then
        series.low[n], series.high[n] = point[metric .. "_low"], point[metric .. "_high"]
      end
    elseif metric == "mse" then
      figure.lacks_points = true
    elseif measured and point.stop ~= "running" then
      clean[#clean + 1] = point
    end
  end
  return series, clean
end

--- Whole decades around the measured points. Bounds may run off the axis.
---@param all_series Series[]
---@param least_asked number?
---@param footroom number the factor by which the lowest point must lie above the foot
---@param most number that is shown
---@return number[]
local function decades(all_series, least_asked, footroom, most)
  local spans = {}
  for _, series in ipairs(all_series) do
    local span = spans[series.style == "dashed"] or { 1, 0 }
    for _, y in ipairs(series.y) do
      span = { math.min(span[1], y), math.max(span[2], y) }
      spans[series.style == "dashed"] = span
    end
  end
  local span = spans[false] or spans[true] or { 1e-5, 1 }
  local top = math.ceil(math.log(math.min(most, span[2]), 10) - 1e-9)
  local least = least_asked
    or math.max(span[1] / footroom, span[2] * (spans[false] and 1e-24 or 1e-12))
  return { 10.0 ^ math.min(math.floor(math.log(least, 10) + 1e-9), top - 1), 10.0 ^ top }
end

--- Marks the points without errors along the foot, each in its curve's colour. Their upper limits
--- count frames and not bits, and would stand above curves that are far worse.
---@param figure Figure
---@param clean Point[][] by series
---@param axis Axis
local function mark_clean_points(figure, clean, axis)
  local foot, top = table.unpack(figure.yrange)
  local stacked = {}
  for i, points in ipairs(clean) do
    local owner = figure.series[i]
    local marks =
      { x = {}, y = {}, style = "limits", colour = owner.colour, rgb = owner.rgb, follows = true }
    marks.owner = owner
    for n, point in ipairs(points) do
      local x = point[axis]
      stacked[x] = (stacked[x] or 0) + 1
      marks.x[n], marks.y[n] = x, foot * (top / foot) ^ (0.012 + 0.012 * math.min(stacked[x], 4))
    end
    figure.series[#figure.series + 1] = points[1] and marks or nil
  end
  if next(stacked) then
    table.insert(figure.series, {
      label = "no errors",
      x = {},
      y = {},
      style = "limits",
      colour = parts.BLACK,
      follows = true,
    })
  end
end

--- A sweep at one SNR says nothing against the SNR, but may against what it has varied.
---@param sources (Result|Curve)[]
---@return boolean
local function are_at_one_snr(sources)
  for _, source in ipairs(sources) do
    local is_result = getmetatable(source) == "result"
    if getmetatable(source) == "recording" then return false end
    local snrs = is_result and (source.snr or source.esn0)
    if snrs and snrs[2] then return false end
    for _, curve in ipairs(is_result and source or { source }) do
      if curve[2] then return false end
    end
  end
  return true
end

--- The parameter that is the x axis, or nothing if that is an SNR.
---@param list Curve[]
---@param sources (Result|Curve)[]
---@param asked any
---@param metric string
---@return string?
local function parameter_axis(list, sources, asked, metric)
  local varied = metric ~= "ccdf" and getmetatable(sources[1]) == "result" and sources[1].varied
    or nil
  if AXES[metric] then
    if not are_all(list, "required") then
      check.refuse(
        "metric",
        metric,
        '"ber", "fer", "ser" or "mse", unless the curves are from im.required_snr'
      )
    elseif AXES[asked] then
      check.refuse("axis", asked, 'a number of the links, such as "efficiency", for a required SNR')
    end
    return asked ~= nil and against.read_key(list, asked)
      or against.likely_key(list, varied)
      or "efficiency"
  end
  if metric == "ccdf" and asked ~= nil then
    check.refuse("axis", asked, "none for a PAPR, which is its own axis")
  end
  if asked == nil then
    return are_at_one_snr(sources) and against.likely_key(list, varied) or nil
  end
  return not AXES[asked] and against.read_key(list, asked) or nil
end

---@param figure Figure
---@return boolean
local function has_whole_x(figure)
  for _, series in ipairs(figure.series) do
    for _, x in ipairs(series.x) do
      if x % 1 ~= 0 then return false end
    end
  end
  return true
end

--- The options may list more curves to draw.
---@param sources (Result|Curve)[]
---@param options table?
---@param kept table<string, true>? as family.arrange takes it
---@return Figure
function curves.figure(sources, options, kept)
  options = check.options("plot", options, curves.keys, true)
  local list, clean, footroom = {}, {}, 1
  flatten(sources, list)
  flatten(options, list)
  local metric =
    check.choice("metric", options.metric or default_metric(list), check.sorted_keys(METRICS))
  local key, notes =
    parameter_axis(list, text.append(check.copy(sources), options), options.axis, metric), {}
  local axis = key and "x" or metric == "ccdf" and "papr" or result.shared_axis(list, options.axis)
  if key then
    list, notes = against.lines(list, key)
  end
  local members, shared = family.arrange(list, kept)
  local figure = {
    xlabel = key and against.title(key) or AXES[axis] or "PAPR (dB)",
    ylabel = METRICS[metric],
    logx = check.flag("logx", options.logx),
    logy = check.flag("logy", options.logy) or options.logy == nil and not LINEAR_METRICS[metric],
    series = {},
  }
  for i, member in ipairs(members) do
    figure.series[i], clean[i] = series_of(member, metric, axis, figure)
    figure.series[i].number = i
    footroom = clean[i][1] and 3 or footroom
  end
  notes[#notes + 1] = figure.lacks_points and "(not shown: points at 0 or below)" or nil
  shared = table.concat(text.append({ shared }, notes), " "):match(".+")
  figure.shared, figure.whole_x = shared, key and has_whole_x(figure)
  local least = options.min_ber and check.number("min_ber", options.min_ber, 1e-300, 1)
  figure.yrange = figure.logy
      and not LINEAR_METRICS[metric]
      and decades(figure.series, least, footroom, metric == "mse" and math.huge or 1)
    or nil
  style.apply(figure, options)
  if figure.title and shared and typeset.plain(figure.title):find(shared, 1, true) then
    figure.shared = nil
  end
  if figure.logy and figure.yrange then mark_clean_points(figure, clean, axis) end
  return figure
end

---@param given table
---@param colour integer
---@param figure Figure
---@return Series
local function own_series(given, colour, figure)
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
    style = STYLES[check.choice("style", given.style or "line", check.sorted_keys(STYLES))],
  }
  style.change_series(series, given)
  for i = 1, #y do
    if (not figure.logy or y[i] > 0) and (not figure.logx or not x or x[i] > 0) then
      series.x[#series.x + 1], series.y[#series.y + 1] = x and x[i] or i, y[i]
    end
  end
  return series
end

---@param options table
---@return Figure
function curves.xy_figure(options)
  options = check.options("plot", options, curves.xy_keys, true)
  local figure = {
    logx = check.flag("logx", options.logx),
    logy = check.flag("logy", options.logy),
    series = {},
  }
  for i, given in ipairs(#options > 0 and options or { options }) do
    if given ~= options then check.options("series " .. i, given, SERIES_KEYS) end
    figure.series[i] = own_series(given, i, figure)
    if figure.logx and figure.series[i].style == "bars" then
      check.fail('logx cannot go with style = "bars", whose widths are all alike')
    end
  end
  return style.apply(figure, options)
end

return curves
