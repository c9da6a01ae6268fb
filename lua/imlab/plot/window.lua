-- Plot windows, each with a gnuplot process of its own.
-- Whatever goes wrong with one gives one message, and never an error.
local check = require "imlab.util.check"
local gnuplot = require "imlab.plot.gnuplot"
local page = require "imlab.plot.page"
local script = require "imlab.plot.script"
local text = require "imlab.util.text"

local ask, pump, wait = gnuplot.ask, gnuplot.pump, gnuplot.wait

--- `failed` says whether the last window to go was lost, and not closed by the user.
local window = { failed = false }

local STALL_SECONDS, HURRY_SECONDS, DECORATION_PIXELS = 5, 0.03, 100

---@type table<string, Session>
local windows = {}
local last_message

---@param name string
---@param problem string?
---@param silently boolean?
---@return boolean
local function survives(name, problem, silently)
  if not problem then return true end
  if windows[name] then windows[name].process:kill() end
  windows[name], window.failed = nil, problem ~= gnuplot.WAS_CLOSED
  if not silently and problem ~= last_message then
    text.warn("%s; going on without the plot window", problem)
  end
  last_message = problem:find("not installed") and problem or nil
  return false
end

--- Whether a window is still there. One that has gone is forgotten in silence.
---@param name string
---@return boolean
local function is_open(name)
  return windows[name] ~= nil and survives(name, pump(windows[name], STALL_SECONDS), true)
end

--- Where a new window covers no other: in two columns and two rows, and then a little further on.
---@return integer slot
---@return integer x
---@return integer y
local function free_place()
  local taken = {}
  for name, session in pairs(windows) do
    taken[session.slot] = is_open(name) and session or nil
  end
  local slot = 0
  while taken[slot] do
    slot = slot + 1
  end
  local left, above, shift = taken[slot - slot % 2], taken[slot - slot % 4], slot // 4 * 40
  return slot,
    shift + (slot % 2 == 1 and left.width + 10 or 0),
    shift + (slot % 4 >= 2 and above.height + DECORATION_PIXELS or 0)
end

--- The window's session, which is started afresh if the old one is gone.
---@param name string
---@return Session?
local function open(name)
  if is_open(name) then return windows[name] end
  local slot, x, y = free_place()
  local ok, session = pcall(
    gnuplot.start,
    table.concat({
      'if (strstrt(" qt wxt x11 ", " " . GPVAL_TERM . " ") == 0) '
        .. '{ print "it has no window terminal (Debian: gnuplot-x11; see GNUTERM)"; exit gnuplot }',
      ('bind all "Close" "print \'%s\'"'):format(gnuplot.CLOSED),
    }, "\n")
  )
  windows[name] = ok and session or nil
  if not survives(name, not ok and session or nil) then return nil end
  session.slot, session.place = slot, ("position %d,%d"):format(x, y)
  return session
end

--- The window keeps its place, and its size unless the figure needs another.
---@param name string
---@param figure Figure
local function draw(name, figure)
  local session, layout = windows[name], page.lay_out(figure)
  local width, height = script.pixels(layout)
  local font = ("%s,%d"):format(layout.look.font, math.floor(layout.look.fontsize + 0.5))
  local setup = ""
  if width ~= session.width or height ~= session.height or font ~= session.font then
    -- x11's ordinary fonts give X errors, which gnuplot reports as a closed window.
    setup = ('font = %s ? "mbfont:fixed" : "%s"\n'):format(script.IS_X11, font)
      .. ('eval "set terminal " . GPVAL_TERM . " font \'" . font . "\' noraise size %d,%d %s'):format(
        width,
        height,
        session.place
      )
      .. (" title 'imlab: %s'\""):format(name)
      .. (figure.columns and (' . (%s ? " noreplotonresize" : "")\n'):format(script.IS_X11) or "\n")
    session.width, session.height, session.font, session.place = width, height, font, ""
  end
  ask(session, "unset multiplot\n" .. setup .. script.commands(layout, "window"))
end

--- A figure for each window, by its name. gnuplot redraws only the last panel of a window when it is
--- zoomed or resized, so each panel gets a window of its own, unless it is im.figure's.
---@param name string
---@param figure Figure
---@return {name: string, figure: Figure}[]
local function split(name, figure)
  if figure.columns then return { { name = name, figure = figure } } end
  local parts = {}
  for i, panel in ipairs(figure.panels or { figure }) do
    local alone = check.copy(panel)
    alone.page, alone.caption = figure.page, figure.caption
    alone.title = not panel.aside and figure.title or panel.title
    parts[i] = { name = panel.aside and name .. ", " .. panel.aside or name, figure = alone }
  end
  return parts
end

--- Draws a figure, and waits for it unless in a hurry. Returns whether the window lives.
---@param name string
---@param figure Figure
---@param hurry boolean?
---@return boolean
function window.show(name, figure, hurry)
  for _, part in ipairs(split(name, figure)) do
    local session = open(part.name)
    if not session then return false end
    session.live = false
    draw(part.name, part.figure)
    local problem = wait(session, STALL_SECONDS, hurry and HURRY_SECONDS or math.huge)
    if not survives(part.name, problem) then return false end
  end
  return true
end

--- For a live curve: never waits, and skips the figure while gnuplot is busy with an earlier one.
---@param name string
---@param figure Figure
---@return boolean
function window.offer(name, figure)
  local session = windows[name] and windows[name].live and windows[name] or open(name)
  if not session or not survives(name, pump(session, STALL_SECONDS)) then return false end
  if session.drawn == session.asked then draw(name, figure) end
  session.live = true
  return survives(name, pump(session, STALL_SECONDS))
end

--- The open windows that show the plot of this name, or all of them, in the order of their places.
---@param name string?
---@return string[]
function window.list(name)
  local names = {}
  for _, held in ipairs(check.sorted_keys(windows)) do
    local is_meant = name == nil or held == name or held:match("^[^,]*") == name
    names[#names + 1] = is_meant and is_open(held) and held or nil
  end
  table.sort(names, function(a, b) return windows[a].slot < windows[b].slot end)
  return names
end

--- Redraws those of a figure's windows that are still open.
---@param name string
---@param figure Figure
function window.refresh(name, figure)
  local figures = {}
  for _, part in ipairs(split(name, figure)) do
    figures[part.name] = part.figure
  end
  for _, held in ipairs(window.list(name)) do
    local session = windows[held]
    draw(held, figures[held] or { title = "This link has nothing to show here", series = {} })
    local problem = pump(session, STALL_SECONDS)
    survives(
      held,
      problem or session.outbox ~= "" and wait(session, STALL_SECONDS, math.huge) or nil
    )
  end
end

---@param name string?
function window.close(name)
  local names = window.list(name)
  if name ~= nil and not names[1] then
    local all = window.list()
    check.refuse(
      "window",
      name,
      all[1] and ('one of "%s"'):format(table.concat(all, '", "'))
        or "none, since no window is open"
    )
  end
  for _, held in ipairs(names) do
    survives(held, gnuplot.WAS_CLOSED, true)
  end
end

--- Whether a live window has been closed or has failed since it was last offered a figure.
---@param name string
---@return boolean
function window.is_lost(name)
  local session = windows[name]
  return session ~= nil
    and session.live == true
    and not survives(name, pump(session, STALL_SECONDS))
end

return window
