-- The Lua prompt: reading a command, running it, and printing what it gives.
local native = require "imlab.native"
local check = require "imlab.util.check"
local editor = require "imlab.editor"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local traceback = require "imlab.workbench.traceback"

local prompt = {}

---@return string?
local function history_path()
  local home = os.getenv("HOME")
  return os.getenv("IMLAB_HISTORY") or home and home .. "/.imlab_history"
end

local editor_is_ready = false

function prompt.prepare_editor()
  if editor_is_ready then return end
  editor.setup(
    function(before, word) return require("imlab.workbench.complete")(before, word) end,
    history_path()
  )
  editor_is_ready = true
end

---@param line string
function prompt.remember(line)
  if line:find("%S") then editor.remember(line, history_path()) end
end

--- Called at the end of a command, to make its top-level locals global.
local function keep_locals()
  for i = 1, math.huge do
    local name, held = debug.getlocal(2, i)
    if not name then return end
    if name:find("^[%a_]") and name ~= "_keep" then _G[name] = held end
  end
end

--- A command as a function. Without one: the error, and whether more lines could mend it.
---@param command string
---@return function?
---@return string?
---@return boolean?
function prompt.compile(command)
  local chunk, problem = load(command, "=prompt", "t")
  local expression = load("return " .. command:gsub("^%s*=", ""), "=prompt", "t")
  if expression then return expression end
  if not chunk then
    local _, as_expression = load("return " .. command, "=prompt", "t")
    return nil, problem, problem:find("<eof>$") ~= nil or as_expression:find("<eof>$") ~= nil
  end
  -- A leading "local" is dropped, so that functions defined with it share the one variable.
  local global = command:match("^%s*local%s+(.*)$")
  command = global and load(global, "=prompt", "t") and global or command
  local keeping = load("local _keep = ...; " .. command .. "\n;_keep()", "=prompt", "t")
  return keeping and function() keeping(keep_locals) end or chunk
end

---@param message string
function prompt.complain(message)
  io.stdout:flush()
  message = text.safe(message:gsub("^prompt:%d+: ", ""), true)
  local coloured = text.is_interactive(2) and text.colour_allowed()
  message = text.styled("error:", coloured and text.RED or nil) .. " " .. message
  local width = native.terminal(2)
  if width then
    message = message:gsub(
      "^[^\n]*",
      function(line) return table.concat(text.wrap(line, width - 3), "\n  ") end
    )
  end
  io.stderr:write(message, "\n")
end

---@param command string
---@param ... any
local function echo(command, ...)
  local values = table.pack(...)
  if
    values.n == 0 or values.n == 1 and values[1] ~= nil and rawequal(values[1], settings.shown)
  then
    return
  end
  local name = command:match("^%s*([%a_][%w_]*)%s*$")
  local topic = type(values[1]) == "function" and require("imlab.help").signature(values[1])
  if name and values[1] == nil and name ~= "nil" then
    print(
      "nil"
        .. (
          (name == "quit" or name == "exit") and " (Ctrl-D leaves)"
          or check.hint(name, check.sorted_keys(_G))
        )
    )
  elseif topic then
    print(("a function: call it as %s"):format(topic))
  else
    for i = 1, values.n do
      values[i] = require("imlab.util.serialize").pretty(values[i])
    end
    print(table.concat(values, "\t"))
  end
end

--- Runs a compiled command. No error and no Ctrl-C gets past it.
---@param command string
---@param chunk function
function prompt.execute(command, chunk)
  settings.shown, settings.interrupted = nil, nil
  local ok, problem = native.protect(true, traceback.report, function() echo(command, chunk()) end)
  if native.signal() == native.SIGINT then
    native.clear_signal()
    io.stderr:write("\ninterrupted\n")
  elseif not ok and not native.signal() then
    prompt.complain(tostring(problem))
  end
  settings.interrupted = nil
  io.stdout:flush()
end

--- A line, nil at the end of input, or false after Ctrl-C.
---@param lead string
---@return string|false|nil
local function read_line(lead)
  if native.terminal(0) and native.terminal(1) then
    prompt.prepare_editor()
    local line = editor.read(lead)
    if line then
      prompt.remember(line)
    else
      print(line == false and "^C" or "")
    end
    return line
  end
  local line = io.stdin:read()
  if not line and native.signal() == native.SIGINT then return false end
  return line
end

--- A whole command, compiled, or false when there is none to run. Nil at the end of input.
---@param lead string
---@return string|false|nil
---@return function?
local function read_command(lead)
  local command = read_line(lead .. "> ")
  while command do
    local chunk, problem, incomplete = prompt.compile(command)
    if chunk then return command, chunk end
    local more = incomplete and read_line(("."):rep(#lead) .. "> ")
    if not more and not native.signal() then prompt.complain(problem) end
    command = more and command .. "\n" .. more or false
  end
  return command
end

--- Reads and runs commands until `is_over` says so. Returns false if the input ended first.
---@param lead string
---@param is_over fun(): boolean?
---@return boolean
function prompt.loop(lead, is_over)
  while not (is_over and is_over()) do
    local command, chunk = read_command(lead)
    if native.signal() == native.SIGINT then native.clear_signal() end
    if command == nil or native.signal() then return false end
    if command then prompt.execute(command, chunk) end
    if native.signal() then return false end
  end
  return true
end

return prompt
