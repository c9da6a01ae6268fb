-- The chain of stages as a diagram: a row of boxes, or on a small screen a path that turns back.
local box = require "imlab.tui.box"
local frames = require "imlab.tui.frames"
local text = require "imlab.util.text"

local chain = {}

local GLYPHS = box.GLYPHS

---@param stages string[]
---@param first integer
---@param last integer
---@return integer
local function width_of(stages, first, last) return #table.concat(stages, "   ", first, last) + 2 end

--- The current stage is lit and in brackets, and those to come are dim.
---@param words string
---@param number integer
---@param done integer
---@return string
local function painted(words, number, done)
  if number == done then return text.styled(words, text.REVERSE) end
  return number < done and text.coloured(words, text.GREEN) or text.styled(words, text.DIM)
end

---@param page Screenful
---@param area Area
---@param name string
local function listen(page, area, name)
  page:listen(area, { cost = "change", click = function() frames.go_to(name) end })
end

---@param page Screenful
---@param top integer
---@param stages string[]
---@param done integer
local function draw_boxes(page, top, stages, done)
  local column = 2
  for i, name in ipairs(stages) do
    local edge, side = GLYPHS.across:rep(#name + 2), painted(GLYPHS.down, i, done + 0.5)
    page:put(column, top, {
      painted(GLYPHS.top_left .. edge .. GLYPHS.top_right, i, done + 0.5),
      side
        .. painted((i == done and "[%s]" or " %s "):format(name), i, done)
        .. side
        .. (stages[i + 1] and painted(GLYPHS.right, i + 1, done + 0.5) or ""),
      painted(GLYPHS.foot_left .. edge .. GLYPHS.foot_right, i, done + 0.5),
    })
    listen(page, { column = column, row = top, width = #name + 4, height = 3 }, name)
    column = column + #name + 5
  end
end

--- The last stage of each row, for as few and as even rows as fit, and the widest row's width.
---@param stages string[]
---@param width integer
---@return integer[]
---@return integer
local function split(stages, width)
  local whole = width_of(stages, 1, #stages)
  for rows = 1, #stages do
    for limit = whole // rows, width do
      local ends, first = {}, 1
      for i = 1, #stages do
        if i == #stages or width_of(stages, first, i + 1) > limit then
          ends[#ends + 1], first = i, i + 1
        end
      end
      if #ends <= rows then return ends, limit end
    end
  end
end

--- Odd rows run to the right and even ones back, each from the turn that the last has made.
---@param page Screenful
---@param top integer
---@param stages string[]
---@param done integer
---@param width integer
---@return integer
local function draw_path(page, top, stages, done, width)
  local ends, widest = split(stages, width - 2)
  for row, last in ipairs(ends) do
    local goes_right, used, line = row % 2 == 1, 0, top + row - 1
    for i = (ends[row - 1] or 0) + 1, last do
      local size = #stages[i] + 2
      local column = goes_right and 2 + used or 2 + widest - used - size
      page:put(
        column,
        line,
        { painted((i == done and "[%s]" or " %s "):format(stages[i]), i, done) }
      )
      listen(page, { column = column, row = line, width = size, height = 1 }, stages[i])
      if i < last then
        local arrow = painted(goes_right and GLYPHS.right or GLYPHS.left, i + 1, done + 0.5)
        page:put(goes_right and column + size or column - 1, line, { arrow })
      end
      used = used + size + 1
    end
    if ends[row + 1] then
      local rest = GLYPHS.across:rep(widest - used + 1)
      local turn = goes_right and { rest .. GLYPHS.top_right, GLYPHS.foot_right }
        or { GLYPHS.top_left .. rest, GLYPHS.foot_left }
      page:put(goes_right and used + 1 or 1, line, { painted(turn[1], last + 1, done + 0.5) })
      page:put(goes_right and widest + 2 or 1, line + 1, { painted(turn[2], last + 1, done + 0.5) })
    end
  end
  return #ends
end

--- Draws from this row down, and returns the number of rows.
---@param ui Ui
---@param page Screenful
---@param top integer
---@param width integer
---@param is_tall boolean
---@return integer
function chain.draw(ui, page, top, width, is_tall)
  if not ui.stages then
    page:put(2, top, { "This link is too large to step, but it can be swept." })
    return 1
  end
  if not is_tall or width_of(ui.stages, 1, #ui.stages) + 2 * #ui.stages >= width then
    return draw_path(page, top, ui.stages, ui.done, width)
  end
  draw_boxes(page, top, ui.stages, ui.done)
  return 3
end

return chain
