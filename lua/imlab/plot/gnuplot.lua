-- Talking to a gnuplot process, without ever waiting for ever.
local native = require "imlab.native"
local check = require "imlab.util.check"
local script = require "imlab.plot.script"

--- What gnuplot prints when its window is closed, and the problem that this is reported as.
local gnuplot = { CLOSED = "imlab: closed", WAS_CLOSED = "the plot window was closed" }

local FILE_SECONDS, DRAWN = 30, "imlab: drawn"

--- How a whole picture ends. gnuplot says nothing when it cannot write all of one.
local ENDINGS = { png = "IEND....$", pdf = "%%%%EOF%s*$", svg = "</svg>%s*$" }

---@class Session
---@field process userdata
---@field outbox string
---@field asked integer drawings sent
---@field drawn integer drawings that gnuplot has confirmed
---@field since number when it last made progress

---@param setup string
---@return Session
function gnuplot.start(setup)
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
function gnuplot.ask(session, commands)
  if session.asked == session.drawn then session.since = native.now() end
  session.outbox, session.asked =
    ('%s%sprint "%s"\n'):format(session.outbox, commands, DRAWN), session.asked + 1
end

--- Sends what gnuplot will take without waiting. Returns what has gone wrong, if anything.
---@param session Session
---@param patience number
---@return string?
function gnuplot.pump(session, patience)
  local sent = session.outbox ~= "" and session.process:send(session.outbox) or 0
  session.outbox = session.outbox:sub(math.max(sent, 0) + 1)
  local running, messages = session.process:running(), session.process:written("messages")
  local drawn = select(2, messages:gsub(DRAWN, ""))
  if drawn > session.drawn then
    session.drawn, session.since = drawn, native.now()
  end
  if messages:find("^" .. gnuplot.CLOSED) or messages:find("\n" .. gnuplot.CLOSED) then
    return gnuplot.WAS_CLOSED
  end
  for complaint in messages:gmatch("line %d+: ([^\n]*)") do
    if not complaint:find("^[wW]arning") then return "gnuplot says: " .. complaint end
  end
  -- The qt terminal draws in another process, and waits for it long after it has died.
  if
    messages:find("failed to start")
    or messages:find("Could not start")
    or messages:find("error while loading shared")
  then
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
function gnuplot.wait(session, patience, longest)
  local deadline = native.now() + longest
  while true do
    local problem = gnuplot.pump(session, patience)
    if problem or session.drawn == session.asked or native.now() > deadline then return problem end
    if native.signal() then return nil end
    native.sleep(0.002)
  end
end

--- The bytes of a picture. gnuplot writes them to its output, and so never sees a file name.
---@param layout Layout
---@param format string
---@return string
function gnuplot.render(layout, format)
  local session = gnuplot.start(script.terminal(layout, format))
  gnuplot.ask(session, script.commands(layout, format) .. "set terminal unknown\n")
  local problem = gnuplot.wait(session, FILE_SECONDS, math.huge)
    or session.drawn == 0 and "interrupted"
  local picture = session.process:written("output")
  session.process:kill()
  if problem or picture == "" then check.fail("%s", problem or "gnuplot drew nothing") end
  if not picture:find(ENDINGS[format], -32) then
    check.fail(
      "gnuplot's picture ends after %d bytes, so it is not saved; memory or the limit on a file's size ran out",
      #picture
    )
  end
  return format == "svg" and picture:gsub("%]%]>", "]]&gt;") or picture -- which XML forbids in text
end

return gnuplot
