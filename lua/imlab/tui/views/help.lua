-- The keys, and what the mouse does.
local text = require "imlab.util.text"

local view = {}

local MOUSE = "Click a stage, a tab, a parameter, a subblock, a wrong point or a point of a curve. "
  .. "The wheel scrolls. Hold Shift to select text."

---@return boolean
function view.is_quick() return true end

---@param _ Ui
---@param width integer
---@return string[]
function view.draw(_, width)
  local rows = {}
  for i, action in ipairs(require("imlab.tui.actions").list) do
    rows[i] = { text.coloured(action.shown, text.CYAN), action.help }
  end
  local lines = text.columns(rows, "ll", " ")
  local half = (#lines + 1) // 2
  if width >= 76 then
    lines = text.beside(
      table.move(lines, 1, half, 1, {}),
      math.min(width // 2, 44),
      table.move(lines, half + 1, #lines, 1, {})
    )
  end
  lines[#lines + 1] = ""
  return text.append(lines, text.wrap(MOUSE, width))
end

return view
