-- What the keys do. This one list also makes the help screen and the manual's table.
local native = require "imlab.native"
local check = require "imlab.util.check"
local command = require "imlab.workbench.command"
local focus = require "imlab.tui.focus"
local frames = require "imlab.tui.frames"
local im = require "imlab.im"
local jobs = require "imlab.tui.jobs"
local line = require "imlab.tui.line"
local log = require "imlab.tui.log"
local panes = require "imlab.tui.panes"
local parameters = require "imlab.tui.parameters"
local play = require "imlab.tui.play"
local plot = require "imlab.plot"
local prompt = require "imlab.workbench.prompt"
local scope = require "imlab.workbench.scope"
local text = require "imlab.util.text"
local views = require "imlab.tui.views"
local workspace = require "imlab.workbench.workspace"

local actions = {}

local PAGE = 10

---@param ui Ui
---@param key string
local function turn_view(ui, key)
  local order = views.of(workspace.current.link)
  local now = check.position(ui.view, order) or 0
  focus.open(ui, order[(now - 1 + (key == "\t" and 1 or -1)) % #order + 1])
end

---@param ui Ui
---@param key string
local function page(ui, key)
  local direction = key == "KEY_NPAGE" and 1 or -1
  if views[ui.view].page then return views[ui.view].page(ui, direction) end
  ui.scroll[ui.view] = (ui.scroll[ui.view] or 0) + PAGE * direction
end

---@param ui Ui
---@param options table
local function plot_view(ui, options)
  if ui.view == "sweep" then return jobs.shown(ui):plot(options) end
  frames.catch_up()
  local kind = (views[ui.view].plot or check.fail("the %s view has no plot", ui.view))()
  for key, selected in pairs(focus.plot_options(ui)) do
    options[key] = selected
  end
  workspace.frame():plot(kind, options)
end

---@param ui Ui
local function to_window(ui)
  if plot.mode() ~= "window" then
    check.fail("there is no display for a window; w saves the view as a picture")
  end
  plot_view(ui, { mode = "window" })
  ui.message = "the view is in a gnuplot window"
end

---@param ui Ui
local function save(ui)
  local default = ui.view == "sweep" and "sweep.json"
    or views[ui.view].plot and ui.view:lower() .. ".png"
    or "frame.lua"
  ui.message = ".png .svg .pdf .tex .gp: this view; .json .csv .mat .md: sweeps; .lua: the frame"
  line.ask(ui, "save as: ", default, function(path)
    local extension =
      check.extension(path, text.append({ "json", "csv", "mat", "md", "lua" }, plot.FORMATS))
    if check.position(extension, plot.FORMATS) then
      plot_view(ui, { file = path })
    elseif extension == "lua" then
      frames.catch_up()
      im.save(path, workspace.frame())
    else
      im.save(path, jobs.shown(ui))
    end
    print("saved " .. path)
  end, "file")
end

--- Runs what is typed or pasted, command by command. `earlier` is the beginning of the first.
---@param ui Ui
---@param earlier string?
function actions.lua_line(ui, earlier)
  line.ask(ui, earlier and ".. " or ":", "", function(typed)
    local lines, logged = prompt.accept(typed), earlier and #text.lines(earlier .. "\n") or 0
    lines[1] = (earlier and earlier .. "\n" or "") .. lines[1]
    local is_block = lines[2] ~= nil
    while lines[1] and not ui.leaving do
      local whole, chunk, problem, incomplete = command.take(lines)
      for i, part in ipairs(text.lines(whole .. "\n")) do
        if i > logged then ui.log[#ui.log + 1] = (i > 1 and ".. " or ": ") .. text.safe(part) end
      end
      if incomplete and not chunk then return actions.lua_line(ui, whole) end
      if not chunk then command.complain(problem) end
      if chunk then frames.catch_up() end
      if chunk and select(2, native.protect(false, nil, command.execute, whole, chunk)) then
        lines = {}
      end
      log.collect(ui)
      logged, ui.leaving = 0, ui.leaving or scope.leaving
    end
    if is_block then focus.open(ui, "output") end
  end, "lua")
end

---@param ui Ui
---@param key string
local function start_or_stop(ui, key) (ui.job and jobs.stop or jobs.start_sweep)(ui, key == "S") end

---@param keys string[]
---@param shown string
---@param help string
---@param cost string as in work.lua
---@param run fun(ui: Ui, key: string)
---@return table
local function action(keys, shown, help, cost, run)
  return { keys = keys, shown = shown, help = help, cost = cost, run = run }
end

actions.list = {
  action(
    { "n", " ", "KEY_RIGHT" },
    "n Right",
    "run the next stage",
    "change",
    function() frames.step(1) end
  ),
  action(
    { "b", "KEY_LEFT" },
    "b Left",
    "go back a stage",
    "change",
    function() frames.step(-1) end
  ),
  action({ "r" }, "r", "run to the end", "change", function() frames.go_to(nil) end),
  action({ "f" }, "f", "next frame", "change", frames.next),
  action({ "F" }, "F", "next frame with an error", "work", jobs.start_search),
  action({ "p" }, "p", "play, with a running BER", "change", play.toggle),
  action({ "x" }, "x", "next wrong subblock", "look", function(ui)
    ui.wanted_mistakes[#ui.wanted_mistakes + 1], ui.tally.is_playing = "next", false
  end),
  action(
    { "a" },
    "a",
    "next antenna",
    "look",
    function(ui) ui.antenna = ui.antenna % workspace.current.link.tx + 1 end
  ),
  action(
    { "KEY_UP", "KEY_DOWN", "k", "j" },
    "Up Down",
    "choose a subblock or a row",
    "look",
    function(ui, key) panes.move(ui, ui.view, (key == "KEY_UP" or key == "k") and -1 or 1) end
  ),
  action({ "d" }, "d", "next detector", "change", function() parameters.nudge("detector", 1) end),
  action(
    { "+", "=", "-" },
    "+ -",
    "SNR, on the same draws",
    "change",
    function(_, key) parameters.nudge("snr", key == "-" and -1 or 1) end
  ),
  action(
    { "e" },
    "e",
    "edit the parameters",
    "look",
    function(ui) parameters.select(ui, ui.last_parameter or parameters.FIRST) end
  ),
  action(
    { "E" },
    "E",
    "open or fold their panel",
    "look",
    function(ui) ui.has_panel = not ui.shows_panel end
  ),
  action({ "\r", "KEY_ENTER" }, "Enter", "edit, open, or next picture", "change", function(ui)
    if views[ui.view].enter then views[ui.view].enter(ui) end
  end),
  action({ "m" }, "m", "mark a row, then swap it", "change", views.table.mark),
  action(
    { "1", "2", "3", "4", "5", "6", "7", "8", "9", "0" },
    "0 to 9",
    "choose a view",
    "look",
    function(ui, key) focus.open(ui, views.order[key == "0" and 10 or tonumber(key)]) end
  ),
  action({ "\t", "KEY_BTAB" }, "Tab", "next view", "look", turn_view),
  action(
    { "z" },
    "z",
    "this view alone, or several",
    "look",
    function(ui) ui.is_zoomed = not ui.is_zoomed end
  ),
  action({ "KEY_PPAGE", "KEY_NPAGE" }, "PgUp PgDn", "scroll", "look", page),
  action({ "s" }, "s", "start or stop a sweep", "work", start_or_stop),
  action({ "S" }, "S", "the same down to BER 1e-12", "work", start_or_stop),
  action({ "v" }, "v", "sweep the chosen parameter", "work", parameters.sweep),
  action({ "c" }, "c", "clear the sweep's curves", "look", function(ui)
    ui.curves, ui.latest, ui.varied = {}, nil, nil
  end),
  action({ "g" }, "g", "view in a gnuplot window", "work", to_window),
  action({ "w" }, "w", "save view, sweeps or frame", "look", save),
  action({ ":" }, ":", "type Lua; Esc cancels", "look", function(ui) actions.lua_line(ui) end),
  action(
    { "?", "h", "KEY_F(1)" },
    "?",
    "this list",
    "look",
    function(ui) focus.open(ui, ui.view == "help" and ui.previous_view or "help") end
  ),
  action({ "q" }, "q", "leave, to the prompt", "work", function(ui) ui.leaving = true end),
}

return actions
