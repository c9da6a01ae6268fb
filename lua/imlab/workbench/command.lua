-- One typed command: compiling it, running it, and printing what it gives or what went wrong.
local native = require "imlab.native"
local check = require "imlab.util.check"
local scope = require "imlab.workbench.scope"
local serialize = require "imlab.util.serialize"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local traceback = require "imlab.workbench.traceback"

local command = {}

--- These need no brackets.
local BARE = { help = true, who = true, exit = true, quit = true }

--- Called at the end of a command, to make its top-level locals global.
local function keep_locals()
  for i = 1, math.huge do
    local name, held = debug.getlocal(2, i)
    if not name then return end
    if name:find("^[%a_]") and name ~= "_keep" then scope.environment[name] = held end
  end
end

---@param code string
---@return function?
---@return string?
local function compile(code) return load(code, traceback.TYPED, "t", scope.environment) end

--- A command as a function. Without one: Lua's complaint, and whether more lines could mend it.
---@param typed string
---@return function?
---@return string?
---@return boolean?
function command.parse(typed)
  local word = typed:match("^%s*(%a+)%s*;?%s*$")
  if BARE[word] and type(scope.look_up(word)) == "function" then typed = word .. "()" end
  local expression, as_expression = compile("return " .. typed:gsub("^%s*=", ""))
  if expression then return expression end
  local chunk, problem = compile(typed)
  if not chunk then
    local ending_in_value = compile((typed:gsub(";([^;]*%S[^;]*)$", "; return %1")))
    return ending_in_value, problem, (problem .. "\n" .. as_expression):find("near <eof>") ~= nil
  end
  -- A leading "local" is dropped, so that functions defined with it share the one variable.
  local global = typed:match("^%s*local%s+(.*)$")
  typed = global and compile(global) and global or typed
  local keeping = compile("local _keep = ...; " .. typed .. "\n;_keep()")
  return keeping and function() keeping(keep_locals) end or chunk
end

--- What to type in the place of a command in MATLAB's or Python's manner, and whether that is whole.
---@param typed string
---@return string?
---@return boolean?
local function translation(typed)
  local lua, reason = require("imlab.workbench.dialect").translate(typed)
  if not lua then return nil end
  local chunk, _, incomplete = command.parse(lua)
  if chunk or incomplete then
    return ("%s. Type:\n  %s"):format(reason, lua:gsub("\n", "\n  ")), chunk ~= nil
  end
end

--- The same as command.parse, with the Lua for a foreign habit in the place of the complaint.
---@param typed string
---@return function?
---@return string?
---@return boolean?
function command.compile(typed)
  local chunk, problem, incomplete = command.parse(typed)
  if chunk and not typed:find("%[%[[%d%s.+-]") then return chunk end
  local advice, is_whole = translation(typed)
  if chunk and not (advice and typed:find("%]%s*,%s*%[")) then return chunk end
  local first = not incomplete and typed:match("^%s*([%w_]+)%s+[%w_]")
  local remedy = first and require("imlab.workbench.dialect").advice(first)
  return nil,
    advice or remedy or problem,
    incomplete and not (is_whole or advice and typed:find(":%s*$"))
end

---@param kind string
---@param colour integer
---@param message string
local function say(kind, colour, message)
  io.stdout:flush()
  local coloured = text.is_interactive(2) and text.colour_allowed()
  message = text.styled(kind, coloured and colour or nil) .. " " .. text.safe(message, true)
  local width = native.terminal(2)
  if width then
    message = message:gsub(
      "^[^\n]*",
      function(line) return table.concat(text.wrap(line, width - 3), "\n  ") end
    )
  end
  io.stderr:write(message, "\n")
end

---@param message string
function command.complain(message) say("error:", text.RED, (message:gsub("^prompt:%d+: ", ""))) end

--- Says a word on what may be a slip, unless a script's code made it.
---@param message string
local function note(message)
  if traceback.is_typed() then say("note:", text.YELLOW, message) end
end

--- What an unknown name may have been meant for.
---@param name string
---@return string
local function guess(name)
  local advice = require("imlab.workbench.dialect").advice(name)
  return advice and (" (%s)"):format(advice) or check.hint(name, scope.names())
end

---@param typed string
---@param ... any
local function echo(typed, ...)
  local values = table.pack(...)
  if values[1] ~= nil then scope.words.ans = values[1] end
  if
    values.n == 0 or values.n == 1 and values[1] ~= nil and rawequal(values[1], settings.shown)
  then
    return
  end
  local name = typed:match("^%s*([%a_][%w_]*)%s*;?%s*$")
  local topic = type(values[1]) == "function" and require("imlab.help").signature(values[1])
  if name and values[1] == nil and name ~= "nil" then
    print("nil" .. guess(name))
  elseif values[1] == nil and typed:find("%[%s*[0-][%d%s]*%]%s*$") then
    print("nil (a list x counts from x[1] to x[#x])")
  elseif topic == "im.math" then
    print('a function: help("math") says how to call it')
  elseif topic then
    print(("a function: call it as %s"):format(topic))
  else
    for i = 1, values.n do
      values[i] = serialize.pretty(values[i])
    end
    print(table.concat(values, "\t"))
  end
end

--- An error of a command that ran, with what to type where that can be told.
---@param typed string
---@param problem string
---@return string
local function explain(typed, problem)
  if not problem:find("^prompt:%d+: ") or problem:find("\nstack traceback:") then return problem end
  local unknown = problem:match("a nil value %(global '([%w_]+)'%)")
    or problem:match(": ([%w_]+) has no value")
  local hidden = problem:match("attempt to call a %a+ value %(global '([%w_]+)'%)")
  if hidden and scope.words[hidden] then
    return ("your variable %s hides the function; %s = nil brings it back"):format(hidden, hidden)
  elseif problem:find("arithmetic on a table value") then
    return "a list has no arithmetic, but an array has: put im.array(...) around the list"
  end
  local advice = (unknown or problem:find("attempt to")) and translation(typed)
  local remedy = unknown and require("imlab.workbench.dialect").advice(unknown)
  return advice or remedy and ("%s has no value; %s"):format(unknown, remedy) or problem
end

--- Runs a compiled command. No error gets past it, and no Ctrl-C: it returns whether one came.
---@param typed string
---@param chunk function
---@return boolean
function command.execute(typed, chunk)
  local outer_note = settings.note
  settings.shown, settings.interrupted, settings.note = nil, nil, note
  scope.begin(typed)
  local ok, problem = native.protect(true, traceback.report, function() echo(typed, chunk()) end)
  local unused, stopped = scope.finish(), native.signal() or settings.interrupted
  if native.signal() == native.SIGINT then
    native.clear_signal()
    io.stderr:write("\ninterrupted\n")
  elseif not ok and not native.signal() then
    command.complain(explain(typed, tostring(problem)))
  elseif ok then
    local remark = require("imlab.workbench.workspace").mistaken_settings(unused)
    if remark then say("note:", text.YELLOW, remark) end
  end
  settings.interrupted, settings.note = nil, outer_note
  io.stdout:flush()
  return stopped ~= nil
end

--- Takes the first command off the lines, with as many of them as it needs. A line that means nothing
--- alone, such as one that begins with an operator, belongs to the command before it.
--- Returns the text and what command.compile makes of it.
---@param lines string[]
---@return string
---@return function?
---@return string?
---@return boolean?
function command.take(lines)
  local typed = table.remove(lines, 1)
  while true do
    local chunk, problem, incomplete = command.compile(typed)
    local goes_on = lines[1] and incomplete
    if lines[1] and chunk then
      local alone, _, begins = command.parse(lines[1])
      local joined, _, continues = command.parse(typed .. "\n" .. lines[1])
      goes_on = not (alone or begins) and not lines[1]:find("^%s*%%") and (joined or continues)
    end
    if not goes_on then return typed, chunk, problem, incomplete end
    typed = typed .. "\n" .. table.remove(lines, 1)
  end
end

return command
