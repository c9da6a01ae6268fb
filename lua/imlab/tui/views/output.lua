-- What the Lua line has printed. `scroll` counts back from the end, as a negative number.
local text = require "imlab.util.text"

local view = { scrolls_itself = true }

---@return boolean
function view.is_quick() return true end

--- A long line goes on in the next, from a space if it has one. A table's row keeps its gaps.
---@param line string
---@param width integer
---@param lines string[]
local function add_folded(line, width, lines)
  line = line:sub(1, 20 * width)
  while text.width(line) > width do
    local piece = text.clip(line, width + 1):match("^(.*%S) ") or text.clip(line, width)
    lines[#lines + 1], line = piece, line:sub(#piece + 1):gsub("^ *", "  ")
  end
  lines[#lines + 1] = line
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
function view.draw(ui, width, height)
  if not ui.log[1] then
    return text.fold(
      { "", " Press : to type Lua. Its output shows here, and PgUp and PgDn scroll it." },
      width
    )
  end
  local lines, back = {}, -(ui.scroll.output or 0)
  for i = math.max(1, #ui.log - height - back), #ui.log do
    add_folded(ui.log[i], width, lines)
  end
  back = math.max(0, math.min(back, #lines - height))
  ui.scroll.output = -back
  return table.move(lines, math.max(1, #lines - height - back + 1), #lines - back, 1, {})
end

return view
