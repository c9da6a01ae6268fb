-- Talking to gnuplot: one process for each window, and one for each file.
-- Whatever goes wrong with a window gives one message, and never an error.
local native = require "imlab.native"
local check = require "imlab.util.check"
local script = require "imlab.plot.script"
local text = require "imlab.util.text"

--- `failed` says whether the last window to go was lost, and not closed by the user.
local window = { failed = false }

local STALL_SECONDS, FILE_SECONDS, HURRY_SECONDS = 5, 30, 0.03
local DRAWN, CLOSED = "imlab: drawn", "imlab: closed"

local WAS_CLOSED = "the plot window was closed"

---@class Session
---@field process userdata
---@field outbox string
---@field asked integer drawings sent
---@field drawn integer drawings that gnuplot has confirmed
---@field since number when it last made progress

---@type table<string, Session>
local windows = {}
local last_message

---@param setup string
---@return Session
local function start(setup)
  return {
    process = native.gnuplot(),
    outbox = setup .. "\n",
    asked = 0,
    drawn = 0,
    since = native.now(),
  }
end

---@param session Session
---@param commands string
local function ask(session, commands)
  if session.asked == session.drawn then session.since = native.now() end
  session.outbox, session.asked =
    ('%s%sprint "%s"\n'):format(session.outbox, commands, DRAWN), session.asked + 1
end

--- Sends what gnuplot will take without waiting. Returns what has gone wrong, if anything.
---@param session Session
---@param patience number
---@return string?
local function pump(session, patience)
  local sent = session.outbox ~= "" and session.process:send(session.outbox) or 0
  session.outbox = session.outbox:sub(math.max(sent, 0) + 1)
  local running, messages = session.process:running(), session.process:written("messages")
  local drawn = select(2, messages:gsub(DRAWN, ""))
  if drawn > session.drawn then
    session.drawn, session.since = drawn, native.now()
  end
  if messages:find("^" .. CLOSED) or messages:find("\n" .. CLOSED) then return WAS_CLOSED end
  for complaint in messages:gmatch("line %d+: ([^\n]*)") do
    if not complaint:find("^[wW]arning") then return "gnuplot says: " .. complaint end
  end
  -- The qt terminal draws in another process, and waits for it long after it has died.
  if messages:find("failed to start") or messages:find("error while loading shared") then
    return "gnuplot cannot open a window: " .. messages:match("[^\n]*"):sub(1, 200)
  end
  if not running or sent < 0 then
    local last_words = messages:gsub(DRAWN, ""):match("([^\n]*%S)%s*$")
    return "gnuplot has ended"
      .. (last_words and ": " .. last_words:sub(1, 200):gsub("%.$", "") or "")
  end
  if session.drawn < session.asked and native.now() > session.since + patience then
    return ("gnuplot has not answered for %d s"):format(patience)
  end
end

---@param session Session
---@param patience number
---@param longest number
---@return string?
local function wait(session, patience, longest)
  local deadline = native.now() + longest
  while true do
    local problem = pump(session, patience)
    if problem or session.drawn == session.asked or native.now() > deadline then return problem end
    if native.signal() then return nil end
    native.sleep(0.002)
  end
end

---@param name string
---@param problem string?
---@param silently boolean?
---@return boolean
local function survives(name, problem, silently)
  if not problem then return true end
  if windows[name] then windows[name].process:kill() end
  windows[name], window.failed = nil, problem ~= WAS_CLOSED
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
    start,
    table.concat({
      'if (strstrt(" qt wxt x11 ", " " . GPVAL_TERM . " ") == 0) '
        .. '{ print "it has no window terminal (Debian: gnuplot-x11; see GNUTERM)"; exit gnuplot }',
      -- UTF-8 in x11's ordinary fonts gives X errors, which gnuplot reports as a closed window.
      'font = GPVAL_TERM eq "x11" ? " font \'mbfont:fixed\'" : ""',
      ('eval "set terminal " . GPVAL_TERM . font . " noraise size %d,%d title \'imlab: '):format(
        script.size(figure)
      ) .. name .. "'\"",
      ('bind all "Close" "print \'%s\'"'):format(CLOSED),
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

--- The bytes of a picture. gnuplot writes them to its output, and so never sees a file name.
---@param figure Figure
---@param format string
---@return string
function window.render(figure, format)
  local _ <close> = native.plain_locale()
  local width, height = script.size(figure)
  local terminals = {
    png = ('pngcairo size %d,%d font "sans,10" fontscale 1.5 linewidth 1.5 pointscale 1.5'):format(
      width * 3 // 2,
      height * 3 // 2
    ),
    svg = ('svg size %d,%d dynamic font "sans,13" background "white"'):format(width, height),
    pdf = ('pdfcairo size %gin,%gin font "sans,12" pointscale 0.7'):format(
      width / 120,
      height / 120
    ),
  }
  local session = start("set terminal " .. terminals[format])
  ask(session, script.commands(figure) .. "set terminal unknown\n")
  local problem = wait(session, FILE_SECONDS, math.huge) or session.drawn == 0 and "interrupted"
  local picture = session.process:written("output")
  session.process:kill()
  if problem or picture == "" then check.fail("%s", problem or "gnuplot drew nothing") end
  return format == "svg" and picture:gsub("%]%]>", "]]&gt;") or picture -- which XML forbids in text
end

return window
