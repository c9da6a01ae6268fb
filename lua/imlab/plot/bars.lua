-- Bars in a terminal, to an eighth of a cell.
local native = require "imlab.native"
local text = require "imlab.util.text"

local bars = {}

--- By the eighths that are filled, from the foot of a cell or from its left.
bars.UPRIGHT = native.utf8 and { "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" }
  or { "_", "_", "-", "-", "=", "=", "#", "#" }
local SIDEWAYS = native.utf8 and { "▏", "▎", "▍", "▌", "▋", "▊", "▉", "█" }
  or { ".", ".", ":", ":", "=", "=", "#", "#" }

--- From a cell's top, Unicode has only these three. In colour the rest are upright ones in reverse.
local HANGING = native.utf8 and { "▔", "▔", "▀", "▀", "▀", "▀", "█", "█" }
  or { "'", "'", '"', '"', "=", "=", "#", "#" }

--- The eighths of a bar that is so many cells long. Only a bar of nothing has none.
---@param cells number
---@return integer
function bars.eighths(cells) return cells > 0 and math.max(1, math.floor(8 * cells + 0.5)) or 0 end

--- A bar to the right.
---@param cells number
---@return string
function bars.sideways(cells)
  local eighths = bars.eighths(cells)
  return SIDEWAYS[8]:rep(eighths // 8) .. (SIDEWAYS[eighths % 8] or "")
end

--- The last cell of a bar that hangs down.
---@param eighths integer from 1 to 7
---@param coloured boolean
---@return string
function bars.hanging(eighths, coloured)
  if not (coloured and native.utf8) then return HANGING[eighths] end
  return ("\27[%dm%s\27[27m"):format(text.REVERSE, bars.UPRIGHT[8 - eighths])
end

return bars
