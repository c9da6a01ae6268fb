-- Building a figure's series.
local parts = { BLUE = 1, ORANGE = 2, GREEN = 3, RED = 4, MOST_POINTS = 4096 }

---@param label string?
---@param style string
---@param colour integer
---@return Series
function parts.new_series(label, style, colour)
  return { label = label, style = style, colour = colour, x = {}, y = {} }
end

---@param series Series
---@param x number
---@param y number
function parts.add(series, x, y)
  local n = #series.x + 1
  series.x[n], series.y[n] = x, y
end

return parts
