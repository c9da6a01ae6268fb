-- The views in their panes: which are shown where, and drawing each once for each change.
local Frame = require "imlab.values.frame"
local box = require "imlab.tui.box"
local check = require "imlab.util.check"
local focus = require "imlab.tui.focus"
local text = require "imlab.util.text"
local views = require "imlab.tui.views"
local workspace = require "imlab.workbench.workspace"

local panes = {}

local LEAST_MAIN_WIDTH, LEAST_SIDE_WIDTH, LEAST_HEIGHT = 80, 42, 15
local COMPANIONS = { "constellation", "LLRs", "errors" }

--- The selected view's area, and those of as many others as there is room for.
---@param area Area
---@return Area[]
local function divide(area)
  local side = area.width >= LEAST_MAIN_WIDTH + LEAST_SIDE_WIDTH
      and math.min(area.width * 2 // 5, area.width - LEAST_MAIN_WIDTH)
    or 0
  local low = area.height >= 2 * LEAST_HEIGHT + 2
      and area.width >= LEAST_MAIN_WIDTH
      and math.max(LEAST_HEIGHT, area.height * 2 // 5)
    or 0
  local high, below = area.height - low, side > 0 and 2 or math.min(3, area.width // 38)
  local areas =
    { { column = area.column, row = area.row, width = area.width - side, height = high } }
  areas[2] = side > 0
      and { column = area.column + area.width - side, row = area.row, width = side, height = high }
    or nil
  for i = 1, low > 0 and below or 0 do
    local shares = below == 2 and { 0, side > 0 and 0.55 or 0.5, 1 } or { 0, 1 / 3, 2 / 3, 1 }
    local from, to = math.floor(area.width * shares[i]), math.floor(area.width * shares[i + 1])
    areas[#areas + 1] =
      { column = area.column + from, row = area.row + high, width = to - from, height = low }
  end
  return areas
end

---@param a any[]
---@param b any[]
---@return boolean
local function same_items(a, b)
  for i, item in ipairs(a) do
    if not rawequal(item, b[i]) then return false end
  end
  return true
end

---@param view View
---@param ui Ui
---@param width integer
---@param height integer
---@return {lines: string[], pick: function?}
local function render(view, ui, width, height)
  local ok, lines, pick = pcall(view.draw, ui, width, height)
  if ok then return { lines = lines, pick = pick } end
  return { lines = text.fold(text.lines(text.safe(tostring(lines), true)), width) }
end

--- A view's lines. While work is going on, a slow view can only show, dimmed, what it last drew.
---@param ui Ui
---@param name string
---@param width integer
---@param height integer
---@param is_paused boolean
---@return {lines: string[], pick: function?, is_stale: boolean?}
local function content(ui, name, width, height, is_paused)
  local view, frame = views[name], workspace.open_frame()
  if view.is_quick and view.is_quick(workspace.current.link) then
    return render(view, ui, width, height)
  end
  local version = frame and (Frame.state(frame).owed and {} or Frame.version(frame)) or false
  local key, drawn =
    {
      width,
      height,
      ui.antenna,
      ui.subblock,
      ui.row,
      ui.channel_picture or false,
      workspace.current.link,
      version,
    }, ui.drawn[name]
  if drawn and same_items(key, drawn.key) then return drawn end
  if is_paused then
    local lines = {}
    for i, line in ipairs(drawn and drawn.key[1] == width and drawn.lines or {}) do
      lines[i] = text.styled(text.unstyled(line), text.DIM)
    end
    return { lines = lines, is_stale = true }
  end
  drawn = render(view, ui, width, height)
  drawn.key, ui.drawn[name] = key, drawn
  return drawn
end

--- Up, Down and the wheel choose something in most views, and scroll the others.
---@param ui Ui
---@param name string
---@param direction integer
function panes.move(ui, name, direction)
  if views[name].move then return views[name].move(ui, direction) end
  ui.scroll[name] = (ui.scroll[name] or 0) + direction
end

---@param ui Ui
---@param page Screenful
---@param name string
---@param area Area
---@param is_paused boolean
local function draw_pane(ui, page, name, area, is_paused)
  local view, room = views[name], area.height - 2
  local drawn = content(ui, name, area.width - 2, room, is_paused)
  local skipped = math.max(0, math.min(ui.scroll[name] or 0, #drawn.lines - room))
  if not view.scrolls_itself then ui.scroll[name] = skipped end
  local number = views.key(name)
  local pane = {
    title = (number and number .. " " or "")
      .. name
      .. (drawn.is_stale and ", not up to date" or ""),
    foot = drawn.lines[skipped + room + 1] and "PgDn shows more" or view.hint,
    is_lit = name == ui.view and not ui.parameter,
  }
  page:put(
    area.column,
    area.row,
    box.around(
      pane,
      table.move(drawn.lines, skipped + 1, skipped + room, 1, {}),
      area.width,
      area.height
    )
  )
  local turned = box.wheel(skipped, #drawn.lines - room)
  page:listen(area, {
    cost = view.pick_cost,
    click = function(_, column, row)
      if row == 1 then return focus.open(ui, name) end
      if drawn.pick and row < area.height then drawn.pick(column - 1, row - 1 + skipped) end
    end,
    wheel = function(_, direction)
      if #drawn.lines <= room then return panes.move(ui, name, direction) end
      ui.scroll[name] = turned(direction)
    end,
  })
end

--- The selected view has the largest pane. If it is one of the companions, the subblocks join the
--- others in its place, and in the wide pane below it.
---@param ui Ui
---@param page Screenful
---@param area Area
---@param is_paused boolean
function panes.draw(ui, page, area, is_paused)
  local names, visible = text.append({ ui.view }, COMPANIONS), {}
  local twice = check.position(ui.view, COMPANIONS)
  if twice then
    table.remove(names, twice + 1)
    table.insert(names, 3, "subblocks")
  end
  for i, part in ipairs(ui.is_zoomed and { area } or divide(area)) do
    local name = names[i]
    draw_pane(ui, page, name, part, is_paused)
    visible[name] = true
  end
  ui.visible = visible
end

return panes
