-- Building a figure's series.
local parts = { BLUE = 1, ORANGE = 2, GREEN = 3, RED = 4, BLACK = 7, MOST_POINTS = 4096 }

---@param label string?
---@param style string
---@param colour integer
---@return Series
function parts.new_series(label, style, colour)
  local rgb = style == "errors" and "d0001a" or nil -- further from orange than the palette's red
  return { label = label, style = style, colour = colour, rgb = rgb, x = {}, y = {}, tags = {} }
end

---@param label string
---@param colour integer
---@param shade number
---@param width number
---@param height number
---@return Series
function parts.new_tiles(label, colour, shade, width, height)
  local series = parts.new_series(label, "tiles", colour)
  series.shade, series.width, series.height = shade, width, height
  return series
end

---@param series Series
---@param x number
---@param y number
---@param tag any what the point stands for, if it can be picked
function parts.add(series, x, y, tag)
  local n = #series.x + 1
  series.x[n], series.y[n], series.tags[n] = x, y, tag
end

--- For the title of a figure that leaves the rest out.
---@param shown integer
---@param count integer
---@param things string?
---@return string
function parts.first_of(shown, count, things)
  return shown < count
      and (", the first %d of %d%s"):format(shown, count, things and " " .. things or "")
    or ""
end

--- With a floor, so that a null does not stretch the axis.
---@param power number
---@return number
function parts.decibels(power) return math.max(-60, 10 * math.log(power, 10)) end

return parts
