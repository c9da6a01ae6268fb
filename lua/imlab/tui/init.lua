-- The full-screen view: its event loop. It shows the same workspace as the prompt.
local native = require "imlab.native"
local check = require "imlab.util.check"
local events = require "imlab.tui.events"
local focus = require "imlab.tui.focus"
local frames = require "imlab.tui.frames"
local input = require "imlab.tui.input"
local jobs = require "imlab.tui.jobs"
local layout = require "imlab.tui.layout"
local line = require "imlab.tui.line"
local log = require "imlab.tui.log"
local play = require "imlab.tui.play"
local screen = require "imlab.screen"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local work = require "imlab.tui.work"
local workspace = require "imlab.workbench.workspace"

local tui = {}

local REDRAW_SECONDS = 0.2

--- It lasts from one visit to the next.
---@class Ui
---@field view string
---@field visible table<string, boolean> the views on the screen
---@field antenna integer
---@field channel_picture integer? how often Enter was pressed in the view of the channel
---@field subblock integer
---@field row integer the selected row of the look-up table
---@field point integer? the selected point of the last curve
---@field parameter integer? the selected parameter, while they are edited
---@field scroll table<string, integer> lines, by view
---@field wanted_mistakes ("first"|"next")[] to select once the frame has run
---@field wanted_point Point? a split point whose failing frame is still to be found
---@field stages string[]? of the frame, with `done` of them passed
---@field round integer? which the frame is in
---@field line table? the line being typed
---@field message string?
---@field log string[]
---@field curves Curve[] the sweeps so far
---@field tally Tally
---@field job Job?
---@field work Work?
---@field waiting Event[] that came during work, and could not be answered then
---@field is_halted boolean? Ctrl-C has stopped the frame, and it is not run again until a key asks
---@field drawn table<string, table> what each slow view drew last
---@field page Screenful? what is on the screen
local ui = {
  view = "signal",
  visible = {},
  antenna = 1,
  subblock = 1,
  row = 1,
  scroll = {},
  wanted_mistakes = {},
  log = {},
  curves = {},
  tally = { frames = 0, errors = 0, last = 0 },
  waiting = {},
  drawn = {},
}

---@param problem any
local function complain(problem)
  if problem then ui.message = "error: " .. text.safe(tostring(problem):match("[^\n]*")) end
end

--- Runs a short step of the interface. An error becomes the message.
---@param action function
---@param ... any
local function attempt(action, ...)
  local ok, problem = pcall(action, ...)
  if not (ok or native.signal()) then complain(problem) end
end

--- Reads the frame's stages, which cannot be asked while it runs.
local function note_stages()
  local ok, stages, done, round = pcall(frames.progress)
  ui.stages, ui.done, ui.round = ok and stages or nil, done, round
end

--- Whether the screen shows all that has happened, and when it was last drawn.
local is_drawn, shown_at = false, 0

---@param is_paused boolean
local function show(is_paused)
  local width, height = screen.size()
  local lines, cursor = layout.draw(ui, width, height, is_paused)
  screen.draw(lines, cursor)
  shown_at = native.now()
end

--- In a pause of slow work: answers the keys that can be answered, and keeps the others in order.
local function pause()
  if ui.work and ui.work.kind == "leaving" then return work.hurry(ui) end
  local answered = false
  while ui.work and not native.signal() do
    local event = input.next(0)
    if not event then break end
    local cost, answer, ends_work = events.resolve(ui, event)
    ends_work = ends_work and (ui.waiting[1] or event) == event -- else it may be text for a line
    if event == "KEY_RESIZE" then
      answered = true
    elseif work.allows(ui, cost, ends_work) and not ui.waiting[1] then
      ui.message, answered = nil, true
      attempt(answer)
      if cost == "change" then note_stages() end
    else
      ui.waiting[#ui.waiting + 1] = event
    end
  end
  local is_due = ui.work and native.now() > math.max(shown_at, ui.work.started) + REDRAW_SECONDS
  if answered or is_due then show(true) end
  is_drawn = is_drawn and not answered
end

--- Runs the frame as far as it owes, and does what had to wait for that.
local function settle()
  local point = ui.wanted_point
  ui.wanted_point = nil
  if point then workspace.set(point:frame()) end
  if ui.tally.is_playing then play.advance(ui) end
  frames.catch_up()
  while ui.wanted_mistakes[1] do
    focus.next_mistake(ui, ui.wanted_mistakes[1] == "first")
    table.remove(ui.wanted_mistakes, 1)
  end
end

local function abandon_frame()
  frames.give_up()
  ui.wanted_mistakes, ui.tally.is_playing = {}, false
  note_stages()
end

--- Draws at once what needs no work, if the rest is slow. A key that changes the frame stops that.
local function draw()
  if ui.job then attempt(jobs.refresh, ui) end
  log.collect(ui)
  is_drawn = true
  if ui.is_halted then return show(true) end
  local problem, stopped = work.run(ui, "drawing", function()
    note_stages()
    settle()
  end)
  if problem then abandon_frame() end
  complain(problem)
  if stopped or native.signal() then return end
  note_stages()
  problem = work.run(ui, "drawing", show, false)
  if problem then error(problem, 0) end
end

---@param event Event
local function handle(event)
  is_drawn = false
  if event == "KEY_RESIZE" then return end
  local cost, answer = events.resolve(ui, event)
  ui.message, ui.is_halted = nil, ui.is_halted and cost == "look"
  complain(work.run(ui, "acting", answer))
  is_drawn = false
end

--- Ctrl-C stops the innermost thing that is going on.
---@param during "drawing"|"waiting"|"acting"
local function interrupt(during)
  native.clear_signal()
  if ui.line and during == "waiting" then
    line.cancel(ui)
  elseif ui.tally.is_playing then
    play.toggle(ui)
  elseif during == "drawing" and not ui.job then
    abandon_frame()
    ui.is_halted, ui.message = true, "interrupted; r runs the frame again"
  elseif ui.job then
    jobs.stop(ui)
  elseif during == "waiting" then
    ui.leaving = true
  else
    ui.message = "interrupted"
  end
end

--- How long to wait for a key. With nothing going on, for ever.
---@return number?
local function patience()
  if not is_drawn then return 0 end
  return ui.job and jobs.patience(ui) or ui.tally.is_playing and play.REST_SECONDS or nil
end

--- Draws, and answers keys, until `is_over`.
---@param is_over fun(): boolean
local function loop(is_over)
  is_drawn = false
  while not is_over() and not ui.leaving and not native.signal() do
    local is_live = ui.job and native.now() > shown_at + REDRAW_SECONDS
      or ui.tally.is_playing and native.now() > shown_at + play.REST_SECONDS
    if not ui.waiting[1] and (not is_drawn or is_live) then draw() end
    local during = native.signal() and "drawing" or "waiting"
    local event = table.remove(ui.waiting, 1) or not native.signal() and input.next(patience())
    while event and not ui.leaving and not native.signal() do
      handle(event)
      during = "acting"
      event = not (is_over() or native.signal()) and (table.remove(ui.waiting, 1) or input.next(0))
    end
    if ui.job and not native.signal() then
      attempt(jobs.poll, ui)
      is_drawn = is_drawn and ui.job ~= nil
    end
    if native.signal() == native.SIGINT then
      interrupt(during)
      is_drawn = false
    end
  end
end

--- A sweep that was started from the Lua line runs under the same loop.
---@param job Job
local function watch(job)
  if ui.job then check.fail("a sweep is already running; s stops it") end
  job.is_watched = true
  jobs.adopt(ui, job)
  local problem = work.run(ui, nil, loop, function() return ui.job ~= job end)
  if ui.job == job then jobs.stop(ui) end
  if problem or job.problem then error(problem or job.problem, 0) end
  frames.catch_up()
end

--- The frame is left as the screen showed it, or where that takes long at the stage that it reaches.
local function wind_down()
  if ui.line then line.cancel(ui) end
  if ui.job then jobs.stop(ui) end
  if not native.signal() then work.run(ui, "leaving", frames.catch_up) end
  abandon_frame()
  ui.waiting, settings.watch = {}, nil
  screen.leave()
end

function tui.run()
  if not (text.is_interactive(0) and text.is_interactive(1)) then
    check.fail("the full-screen view needs a terminal on standard input and output")
  end
  local _, ok, problem = native.protect(false, nil, function()
    if settings.watch then return false, "the full-screen view is already open" end
    require("imlab.workbench.prompt").prepare_editor()
    local entered, refusal = pcall(screen.enter, pause)
    if not entered then return false, refusal end
    settings.watch, ui.leaving, ui.is_halted, ui.message =
      watch,
      nil,
      nil,
      "n steps the frame, p plays, s sweeps, e edits the parameters, ? lists all keys"
    jobs.remember(ui, require("imlab.workbench.workspace").current.result)
    local finished, failure = pcall(loop, function() return false end)
    wind_down()
    return finished, failure
  end)
  if ok ~= true then error(problem or ok, 0) end
end

return tui
