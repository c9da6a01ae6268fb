-- What the keys do. This one list also makes the help screen and the manual's table.
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local command = require "imlab.workbench.command"
local im = require "imlab.im"
local jobs = require "imlab.tui.jobs"
local line = require "imlab.tui.line"
local parameters = require "imlab.tui.parameters"
local plot = require "imlab.plot"
local prompt = require "imlab.workbench.prompt"
local text = require "imlab.util.text"
local views = require "imlab.tui.views"
local workspace = require "imlab.workbench.workspace"
local Frame = require "imlab.values.frame"

local actions = {}

local PAGE = 10

---@param ui Ui
---@param name string
local function open_view(ui, name)
  ui.previous_view, ui.view, ui.scroll = ui.view, name, 0
end

---@param ui Ui
---@param direction integer
local function turn_view(ui, direction)
  open_view(
    ui,
    views.order[((check.position(ui.view, views.order) or 0) - 1 + direction) % #views.order + 1]
  )
end

---@param ui Ui
---@param direction integer
local function move(ui, direction)
  if ui.view == "table" then
    ui.row = ui.row + direction
  elseif ui.view == "output" or ui.view == "sweep" or ui.view == "help" then
    ui.scroll = ui.scroll - direction
  else
    ui.subblock = (ui.subblock - 1 + direction) % workspace.current.link.subblocks + 1
  end
end

---@param ui Ui
---@param direction integer
local function page(ui, direction)
  if ui.view == "table" then
    ui.row = ui.row + PAGE * direction
  else
    ui.scroll = ui.scroll - PAGE * direction
  end
end

--- Selects the wrong subblock after the selected one, or with `first` the frame's first.
---@param ui Ui
---@param first boolean?
local function select_mistake(ui, first)
  local mistakes = Frame.finished(workspace.frame()).mistakes
  local chosen = mistakes[1]
    or check.fail("this frame has no wrong subblock; F finds a frame that has")
  for i = first and 0 or #mistakes, 1, -1 do
    local mistake = mistakes[i]
    if
      mistake.subblock > ui.subblock
      or mistake.subblock == ui.subblock and mistake.antenna > ui.antenna
    then
      chosen = mistake
    end
  end
  ui.antenna, ui.subblock = chosen.antenna, chosen.subblock
  open_view(ui, "subblocks")
end

---@param ui Ui
local function find_error(ui)
  if ui.job then check.fail("a sweep is running; s stops it") end
  jobs.start_search(ui, function() select_mistake(ui, true) end)
end

---@param ui Ui
local function edit_row(ui)
  if ui.view ~= "table" then return end
  if not Link.state(workspace.current.link).info.takes.lut then
    check.fail("this scheme has no look-up table to edit")
  end
  local lut, row = workspace.current.link.table, ui.row
  line.ask(ui, ("row %d = "):format(row), table.concat(lut[row], " "), function(typed)
    local indices = {}
    for word in typed:gmatch("[^%s,{}%[%]]+") do
      indices[#indices + 1] = tonumber(word) or word
    end
    lut[row] = indices
    workspace.set { lut = lut }
  end)
end

---@param ui Ui
---@param options table
local function plot_view(ui, options)
  if ui.view == "sweep" then return jobs.shown(ui):plot(options) end
  local kind = (views[ui.view].plot or check.fail("the %s view has no plot", ui.view))()
  for key, selected in pairs(views.selection(ui)) do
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
  ui.message = ".png .svg .pdf: this view   .json .csv .mat: the sweeps   .lua: link and frame"
  line.ask(ui, "save as: ", default, function(path)
    local extension =
      check.extension(path, text.append({ "json", "csv", "mat", "lua" }, plot.FORMATS))
    if check.position(extension, plot.FORMATS) then
      plot_view(ui, { file = path })
    else
      im.save(path, extension == "lua" and workspace.frame() or jobs.shown(ui))
    end
    print("saved " .. path)
  end)
end

---@param ui Ui
---@param earlier string?
local function lua_line(ui, earlier)
  line.ask(ui, earlier and ".. " or ":", "", function(typed)
    prompt.accept(typed)
    local whole = earlier and earlier .. "\n" .. typed or typed
    local chunk, problem, incomplete = command.compile(whole)
    ui.log[#ui.log + 1] = (earlier and ".. " or ": ") .. text.safe(typed)
    if chunk then
      command.execute(whole, chunk)
    elseif incomplete then
      lua_line(ui, whole)
    else
      command.complain(problem)
    end
  end)
end

---@param keys string[]
---@param shown string
---@param help string
---@param run fun(ui: Ui, key: string)
---@return table
local function action(keys, shown, help, run)
  return { keys = keys, shown = shown, help = help, run = run }
end

actions.list = {
  action(
    { "n", " ", "KEY_RIGHT" },
    "n Right",
    "run the next stage",
    function() workspace.frame():step() end
  ),
  action({ "b", "KEY_LEFT" }, "b Left", "go back a stage", function() workspace.frame():back() end),
  action({ "r" }, "r", "run to the end", function() workspace.frame():run() end),
  action({ "f" }, "f", "next frame", function() workspace.frame():next() end),
  action({ "F" }, "F", "next frame with an error", find_error),
  action({ "x" }, "x", "next wrong subblock", function(ui) select_mistake(ui) end),
  action(
    { "a" },
    "a",
    "next antenna",
    function(ui) ui.antenna = ui.antenna % workspace.current.link.tx + 1 end
  ),
  action(
    { "KEY_UP", "KEY_DOWN", "k", "j" },
    "Up Down",
    "choose a subblock or a row",
    function(ui, key) move(ui, (key == "KEY_UP" or key == "k") and -1 or 1) end
  ),
  action({ "d" }, "d", "next detector", function() parameters.nudge("detector", 1) end),
  action(
    { "+", "=", "-" },
    "+ -",
    "SNR, on the same draws",
    function(_, key) parameters.nudge("snr", key == "-" and -1 or 1) end
  ),
  action(
    { "e" },
    "e",
    "edit the parameters",
    function(ui) ui.parameter = ui.last_parameter or 1 end
  ),
  action({ "\r", "KEY_ENTER" }, "Enter", "edit the table's row", edit_row),
  action(
    { "1", "2", "3", "4", "5", "6", "7", "8" },
    "1 to 8",
    "choose a view",
    function(ui, key) open_view(ui, views.order[tonumber(key)]) end
  ),
  action(
    { "\t", "KEY_BTAB" },
    "Tab",
    "next view",
    function(ui, key) turn_view(ui, key == "\t" and 1 or -1) end
  ),
  action(
    { "KEY_PPAGE", "KEY_NPAGE" },
    "PgUp PgDn",
    "scroll",
    function(ui, key) page(ui, key == "KEY_NPAGE" and 1 or -1) end
  ),
  action(
    { "s" },
    "s",
    "start or stop a sweep",
    function(ui) (ui.job and jobs.stop or jobs.start_sweep)(ui) end
  ),
  action({ "c" }, "c", "clear the sweep's curves", function(ui)
    ui.curves, ui.latest = {}, nil
  end),
  action({ "g" }, "g", "view in a gnuplot window", to_window),
  action({ "w" }, "w", "save view, sweeps or frame", save),
  action({ ":" }, ":", "type Lua; Esc cancels", function(ui) lua_line(ui) end),
  action(
    { "?", "h", "KEY_F(1)" },
    "?",
    "this list",
    function(ui) open_view(ui, ui.view == "help" and ui.previous_view or "help") end
  ),
  action({ "q" }, "q", "leave, to the prompt", function(ui) ui.leaving = true end),
}

---@param ui Ui
---@param key string
function actions.press(ui, key)
  if ui.parameter then return parameters.press(ui, key) end
  if ui.view == "help" and (key == "q" or key == "\27") then key = "?" end
  for _, listed in ipairs(actions.list) do
    if check.position(key, listed.keys) then return listed.run(ui, key) end
  end
  ui.message = key ~= "\27" and "that key does nothing; ? lists the keys" or nil
end

return actions
