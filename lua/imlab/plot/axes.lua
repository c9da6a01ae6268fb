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
    if axis == "y" and not figure.logy and series.low and series.low[1] then
      least = math.min(least or math.huge, table.unpack(series.low))
      largest = math.max(largest or -math.huge, table.unpack(series.high))
    end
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
  if axis == "x" and figure.logx then
    least, largest = least or 1, largest or 10
    local margin = largest > least * (1 + 1e-9) and (largest / least) ^ 0.02 or 2
    return least / margin, largest * margin
  elseif axis == "y" and figure.logy then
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
  if figure["log" .. axis] then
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

--- Round values on a logarithmic axis, at most `most` of them: its data's own, if they double.
---@param figure Figure
---@param most integer
---@return number[]
function axes.log_ticks(figure, most)
  local from, to = axes.range(figure, "x")
  local base, choices = 2, { { 1 } }
  for _, series in ipairs(figure.series) do
    for _, x in ipairs(series.x) do
      if x < 1 or math.log(x, 2) % 1 ~= 0 then
        base, choices = 10, { { 1, 2, 5 }, { 1 } }
      end
    end
  end
  local ticks
  for _, factors in ipairs(choices) do
    ticks = {}
    local first, last = math.floor(math.log(from, base)), math.ceil(math.log(to, base))
    for power = first, last, factors[2] and 1 or math.max(1, math.ceil((last - first - 1) / most)) do
      for _, factor in ipairs(factors) do
        local tick = factor * base ^ power
        ticks[#ticks + 1] = tick >= from and tick <= to and tick or nil
      end
    end
    if #ticks <= most then break end
  end
  return ticks[2] and ticks or (axes.ticks(from, to, most))
end

return axes
