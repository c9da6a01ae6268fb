-- Plot windows, each with a gnuplot process of its own.
-- Whatever goes wrong with one gives one message, and never an error.
local gnuplot = require "imlab.plot.gnuplot"
local script = require "imlab.plot.script"
local text = require "imlab.util.text"

local ask, pump, wait = gnuplot.ask, gnuplot.pump, gnuplot.wait

--- `failed` says whether the last window to go was lost, and not closed by the user.
local window = { failed = false }

local STALL_SECONDS, HURRY_SECONDS = 5, 0.03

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

--- The window's session, which is started afresh if the old one is gone.
---@param name string
---@param figure Figure
---@return Session?
local function open(name, figure)
  if windows[name] and survives(name, pump(windows[name], STALL_SECONDS), true) then
    return windows[name]
  end
  local ok, session = pcall(
    gnuplot.start,
    table.concat({
      'if (strstrt(" qt wxt x11 ", " " . GPVAL_TERM . " ") == 0) '
        .. '{ print "it has no window terminal (Debian: gnuplot-x11; see GNUTERM)"; exit gnuplot }',
      -- UTF-8 in x11's ordinary fonts gives X errors, which gnuplot reports as a closed window.
      'font = GPVAL_TERM eq "x11" ? " font \'mbfont:fixed\'" : ""',
      ('eval "set terminal " . GPVAL_TERM . font . " noraise size %d,%d title \'imlab: '):format(
        script.size(figure)
      ) .. name .. "'\"",
      ('bind all "Close" "print \'%s\'"'):format(gnuplot.CLOSED),
    }, "\n")
  )
  windows[name] = ok and session or nil
  if survives(name, not ok and session or nil) then return session end
end

--- Draws a figure, and waits for it unless in a hurry. Returns whether the window lives.
---@param name string
---@param figure Figure
---@param hurry boolean?
---@return boolean
function window.show(name, figure, hurry)
  local session = open(name, figure)
  if not session then return false end
  session.live = false
  ask(session, script.commands(figure))
  return survives(name, wait(session, STALL_SECONDS, hurry and HURRY_SECONDS or math.huge))
end

--- For a live curve: never waits, and skips the figure while gnuplot is busy with an earlier one.
---@param name string
---@param figure Figure
---@return boolean
function window.offer(name, figure)
  local session = windows[name] and windows[name].live and windows[name] or open(name, figure)
  if not session or not survives(name, pump(session, STALL_SECONDS)) then return false end
  if session.drawn == session.asked then ask(session, script.commands(figure)) end
  session.live = true
  return survives(name, pump(session, STALL_SECONDS))
end

--- Redraws a window only if it is still open.
---@param name string
---@param figure Figure
---@return boolean
function window.refresh(name, figure)
  local session = windows[name]
  if not session or not survives(name, pump(session, STALL_SECONDS), true) then return false end
  ask(session, script.commands(figure))
  local problem = pump(session, STALL_SECONDS)
  return survives(
    name,
    problem or session.outbox ~= "" and wait(session, STALL_SECONDS, math.huge) or nil
  )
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
