-- The lines and arrows of the screen, and the frame around a pane.
local native = require "imlab.native"
local text = require "imlab.util.text"

local box = {}

box.GLYPHS = {}
for name, both in pairs {
  across = { "─", "-" },
  down = { "│", "|" },
  top_left = { "╭", "+" },
  top_right = { "╮", "+" },
  foot_left = { "╰", "+" },
  foot_right = { "╯", "+" },
  right = { "→", ">" },
  left = { "←", "<" },
  spinner = { "↕", "^" },
} do
  box.GLYPHS[name] = both[native.utf8 and 1 or 2]
end

local GLYPHS = box.GLYPHS

--- An edge with words in it, at its left or at its right.
---@param corners string[]
---@param words string?
---@param at_right boolean
---@param width integer
---@param paint fun(s: string): string
---@return string
local function edge(corners, words, at_right, width, paint)
  words = words and " " .. text.shorten(words, width - 6) .. " " or ""
  local short, long = GLYPHS.across, GLYPHS.across:rep(width - 3 - text.width(words))
  return paint(corners[1] .. (at_right and long or short))
    .. words
    .. paint((at_right and short or long) .. corners[2])
end

--- Lines in a frame of this outer size.
---@param pane {title: string, foot: string?, is_lit: boolean?}
---@param lines string[]
---@param width integer
---@param height integer
---@return string[]
function box.around(pane, lines, width, height)
  ---@param s string
  ---@return string
  local function paint(s)
    return pane.is_lit and text.coloured(s, text.CYAN) or text.styled(s, text.DIM)
  end
  local title = text.styled(pane.title, pane.is_lit and text.BOLD or nil)
  local framed, side =
    { edge({ GLYPHS.top_left, GLYPHS.top_right }, title, false, width, paint) }, paint(GLYPHS.down)
  for row = 1, height - 2 do
    framed[row + 1] = side .. text.pad(text.shorten(lines[row] or "", width - 2), width - 2) .. side
  end
  framed[height] = edge({ GLYPHS.foot_left, GLYPHS.foot_right }, pane.foot, true, width, paint)
  return framed
end

--- Gives the lines to skip after each turn of the wheel. Several may come before the next drawing.
---@param skipped integer as drawn
---@param most integer
---@return fun(direction: integer): integer
function box.wheel(skipped, most)
  return function(direction)
    skipped = math.max(0, math.min(skipped + 2 * direction, most))
    return skipped
  end
end

return box
