-- Axis ranges and ticks, the same in every kind of output.
local axes = {}

---@param figure Figure
---@param axis "x"|"y"
---@return number?
---@return number?
local function data_span(figure, axis)
  local least, largest
  for _, series in ipairs(figure.series) do
    local from_zero = axis == "y"
      and not figure.logy
      and (series.style == "bars" or series.style == "stems")
    local foot = axis == "x" and figure.logy and figure.yrange and figure.yrange[1] or -math.huge
    for i, v in ipairs(series[axis]) do
      if math.abs(v) < math.huge and math.max(series.y[i], series.y[i - 1] or 0) >= foot then
        least, largest =
          math.min(least or v, v, from_zero and 0 or v),
          math.max(largest or v, v, from_zero and 0 or v)
      end
    end
  end
  return least, largest
end

---@param figure Figure
---@param axis "x"|"y"
---@return number
---@return number
function axes.range(figure, axis)
  if figure[axis .. "range"] then return table.unpack(figure[axis .. "range"]) end
  local least, largest = data_span(figure, axis)
  if axis == "y" and figure.logy then
    local top = math.ceil(math.log(largest or 1, 10) - 1e-9)
    return 10.0 ^ math.min(math.floor(math.log(least or 0.1, 10) + 1e-9), top - 1), 10.0 ^ top
  end
  least, largest = (least or 0) + 0.0, (largest or 1) + 0.0
  local margin = (axis == "x" and 0.02 or 0.06) * (largest - least)
  if largest - least <= 1e-9 * math.abs(largest) + 1e-290 then
    margin = math.max(1, 0.1 * math.abs(largest))
  end
  return least - (least == 0 and axis == "y" and largest > 0 and 0 or margin), largest + margin
end

--- A function from a value to its place on the axis, from 0 to 1.
---@param figure Figure
---@param axis "x"|"y"
---@return fun(value: number): number
function axes.scale(figure, axis)
  local from, to = axes.range(figure, axis)
  if axis == "y" and figure.logy then
    return function(y) return math.log(y / from) / math.log(to / from) end
  end
  return function(v) return (v - from) / (to - from) end
end

--- Round values in the range, at most `most` of them.
---@param from number
---@param to number
---@param most integer
---@param whole boolean?
---@return number[]
---@return number
function axes.ticks(from, to, most, whole)
  local rough, ticks = (to - from) / math.max(most, 1), {}
  local step = 10.0 ^ math.floor(math.log(rough, 10))
  for _, factor in ipairs { 1, 2, 5, 10 } do
    if step * factor >= rough then
      step = step * factor
      break
    end
  end
  if whole then step = math.max(step, 1) end
  for i = math.ceil(from / step - 1e-9), math.floor(to / step + 1e-9) do
    ticks[#ticks + 1] = i * step
  end
  return ticks, step
end

return axes
