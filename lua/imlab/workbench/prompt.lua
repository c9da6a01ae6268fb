-- The Lua prompt: reading lines, typed or pasted, and running them as commands.
local native = require "imlab.native"
local command = require "imlab.workbench.command"
local editor = require "imlab.editor"
local scope = require "imlab.workbench.scope"
local text = require "imlab.util.text"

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

--- The lines of what was typed or pasted, each of which goes into the history.
---@param typed string
---@return string[]
function prompt.accept(typed)
  local lines = text.lines((typed:gsub("\r\n?", "\n")))
  for _, line in ipairs(lines) do
    if line:find("%S") then editor.remember(line, history_path()) end
  end
  return lines
end

--- One line or several, nil at the end of input, or false after Ctrl-C.
---@param lead string
---@return string[]|false|nil
local function read_lines(lead)
  if native.terminal(0) and native.terminal(1) then
    prompt.prepare_editor()
    local typed = editor.read(lead)
    if not typed then print(typed == false and "^C" or "") end
    return typed and prompt.accept(typed)
  end
  local line = io.stdin:read()
  if not line and native.signal() == native.SIGINT then return false end
  return line and { line }
end

--- The rest of a pasted block. It lasts from one of a lab's questions to the next.
local waiting = {}

--- A whole command, compiled, or false when there is none to run. Nil at the end of input.
---@param lead string
---@param reword (fun(line: string): string)?
---@return string|false|nil
---@return function?
local function read_command(lead, reword)
  local lines = waiting[1] and waiting or read_lines(lead .. "> ")
  if lines and reword then lines[1] = reword(lines[1]) end
  while lines do
    waiting = lines
    local typed, chunk, problem, incomplete = command.take(waiting)
    if chunk then return typed, chunk end
    lines = incomplete and read_lines(("."):rep(#lead) .. "> ") or false
    if not lines and not native.signal() then command.complain(problem) end
    if lines then lines[1] = typed .. "\n" .. lines[1] end
  end
  return lines
end

--- Reads and runs commands until `is_over` says so. Returns false if the input ended first.
---@param lead string
---@param is_over (fun(): boolean?)?
---@param reword (fun(line: string): string)? gives the command that a first line stands for
---@return boolean
function prompt.loop(lead, is_over, reword)
  while not (scope.leaving or is_over and is_over()) do
    local typed, chunk = read_command(lead, reword)
    if native.signal() == native.SIGINT then native.clear_signal() end
    if typed == nil or native.signal() then return false end
    if typed and command.execute(typed, chunk) then waiting = {} end
    if native.signal() then return false end
  end
  return not scope.leaving
end

return prompt
