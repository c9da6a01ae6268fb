-- Slow work that does not hold the keys. A timer pauses it, and the pause answers what it can.
--
-- What a key does has a cost: "look" changes only what is on view, "change" sets something in the
-- workspace and leaves the running of the frame for later, and "work" may take long itself.
local native = require "imlab.native"
local screen = require "imlab.screen"

local work = {}

local PAUSE_SECONDS, MOMENT_SECONDS = 0.03, 0.3

--- A key that comes this soon after a command, such as a save, is meant to follow it and not to end it.
local TYPED_AHEAD_SECONDS = 2

--- What each kind of work does with a key of each cost: answer it now, stop for it, or else keep it.
local POLICIES = {
  drawing = { look = "answer", change = "stop", work = "stop" }, -- it can be begun again
  sweeping = { look = "answer", change = "answer" }, -- it has frames of its own
  acting = { look = "answer" },
}

---@class Work
---@field kind "drawing"|"sweeping"|"acting"|"leaving"
---@field started number
---@field stopped boolean?

--- Runs a function with pauses, or without a kind holds the pauses of the work around it.
--- Returns its error, if any, and whether a key has stopped it.
---@param ui Ui
---@param kind string?
---@param action function
---@param ... any
---@return any
---@return boolean?
function work.run(ui, kind, action, ...)
  local outer, own = ui.work, kind and { kind = kind, started = native.now() }
  screen.pause_every(kind and PAUSE_SECONDS or 0)
  ui.work = own
  local ok, problem = native.protect(kind ~= nil, nil, action, ...)
  ui.work = outer
  screen.pause_every(outer and PAUSE_SECONDS or 0)
  local stopped = own and own.stopped
  if stopped and native.signal() == native.SIGINT then native.clear_signal() end
  return not (ok or stopped or native.signal()) and problem or nil, stopped
end

---@param running Work
local function stop(running)
  running.stopped = true
  screen.interrupt()
end

--- Stops work that has had its moment.
---@param ui Ui
function work.hurry(ui)
  if native.now() > ui.work.started + MOMENT_SECONDS then stop(ui.work) end
end

--- Whether an event of this cost can be answered in a pause. If not, it may stop the work.
---@param ui Ui
---@param cost string
---@param ends_work boolean? the key is there to stop what runs
---@return boolean
function work.allows(ui, cost, ends_work)
  local policy = POLICIES[ui.work.kind][cost]
  local is_brief = ui.work.kind == "acting" and native.now() < ui.work.started + TYPED_AHEAD_SECONDS
  if policy == "stop" or ends_work and not is_brief then stop(ui.work) end
  return policy == "answer" and not ends_work
end

return work
