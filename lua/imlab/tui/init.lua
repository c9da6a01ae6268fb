-- The full-screen view: its event loop. It shows the same workspace as the prompt.
local native = require "imlab.native"
local actions = require "imlab.tui.actions"
local check = require "imlab.util.check"
local jobs = require "imlab.tui.jobs"
local layout = require "imlab.tui.layout"
local line = require "imlab.tui.line"
local screen = require "imlab.screen"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

local tui = {}

local REDRAW_SECONDS, KEPT_LINES = 0.2, 5000

--- It lasts from one visit to the next.
---@class Ui
---@field view string
---@field antenna integer
---@field subblock integer
---@field row integer the selected row of the look-up table
---@field scroll integer
---@field parameter integer? the selected parameter, while they are edited
---@field line table? the line being typed
---@field message string?
---@field log string[]
---@field curves Curve[] the sweeps so far
---@field job Job?
local ui =
  { view = "signal", antenna = 1, subblock = 1, row = 1, scroll = 0, log = {}, curves = {} }

--- Moves what was printed into the log. A single line also becomes the message.
local function collect_output()
  local output = screen.take_output()
  if output == "" then return end
  local lines = text.lines(output)
  for i = math.max(1, #lines - KEPT_LINES), #lines do
    ui.log[#ui.log + 1] = text.safe(lines[i])
  end
  ui.log = table.move(ui.log, math.max(1, #ui.log - KEPT_LINES + 1), #ui.log, 1, {})
  if #lines == 1 then
    ui.message = ui.log[#ui.log]:gsub("^imlab: ", "")
  elseif not ui.job then
    ui.view, ui.scroll = "output", 0
  end
end

--- Runs a step of the interface. An error becomes the message.
---@param action function
---@param ... any
local function attempt(action, ...)
  local ok, problem = native.protect(true, nil, action, ...)
  if not ok and not native.signal() then
    ui.message = "error: " .. text.safe(tostring(problem):match("[^\n]*"))
  end
end

---@param key string
local function handle(key)
  if key == "KEY_RESIZE" then return end
  ui.message = nil
  attempt(ui.line and line.feed or actions.press, ui, key)
end

--- Ctrl-C stops the innermost thing that is going on.
---@param was_idle boolean
local function interrupt(was_idle)
  native.clear_signal()
  if ui.line then
    line.cancel(ui)
  elseif ui.job then
    jobs.stop(ui)
  elseif was_idle then
    ui.leaving = true
  else
    ui.message = "interrupted"
  end
end

--- Draws, and answers keys, until `is_over`. Without a job it sleeps until a key comes.
---@param is_over fun(): boolean
local function loop(is_over)
  local due = 0
  while not is_over() and not ui.leaving and not native.signal() do
    if native.now() >= due or not ui.job then
      if ui.job then attempt(jobs.refresh, ui) end
      collect_output()
      screen.draw(layout.draw(ui, screen.size()))
      due = native.now() + REDRAW_SECONDS
    end
    local key = screen.key(ui.job and jobs.patience(ui) or nil)
    local was_idle = native.signal() ~= nil
    while key and not ui.leaving and not native.signal() do
      handle(key)
      due, key = 0, not is_over() and screen.key(0) or nil
    end
    if ui.job and not native.signal() then attempt(jobs.poll, ui) end
    if native.signal() == native.SIGINT then interrupt(was_idle) end
  end
end

--- A sweep that was started from the Lua line runs under the same loop.
---@param job Job
local function watch(job)
  if ui.job then check.fail("a sweep is already running; s stops it") end
  jobs.adopt(ui, job)
  loop(function() return ui.job ~= job end)
  if ui.job == job then jobs.stop(ui) end
  if job.problem then error(job.problem, 0) end
end

function tui.run()
  if not (text.is_interactive(0) and text.is_interactive(1)) then
    check.fail("the full-screen view needs a terminal on standard input and output")
  end
  local _, ok, problem = native.protect(false, nil, function()
    if settings.watch then return false, "the full-screen view is already open" end
    require("imlab.workbench.prompt").prepare_editor()
    local entered, refusal = pcall(screen.enter)
    if not entered then return false, refusal end
    settings.watch, ui.leaving, ui.message =
      watch, nil, "n steps the frame, s sweeps, e edits the parameters, ? lists all keys"
    jobs.remember(ui, require("imlab.workbench.workspace").current.result)
    local finished, failure = pcall(loop, function() return false end)
    if ui.line then line.cancel(ui) end
    if ui.job then jobs.stop(ui) end
    settings.watch = nil
    screen.leave()
    return finished, failure
  end)
  if ok ~= true then error(problem or ok, 0) end
end

return tui
