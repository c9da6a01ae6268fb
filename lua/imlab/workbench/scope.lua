-- The globals as typed commands see them: with a calculator's words, and with guards against slips.
-- Scripts see the plain globals, which hold the same variables.
local native = require "imlab.native"
local calculator = require "imlab.values.calculator"
local check = require "imlab.util.check"
local serialize = require "imlab.util.serialize"
local source = require "imlab.workbench.source"
local text = require "imlab.util.text"
local traceback = require "imlab.workbench.traceback"

--- `leaving` is set by exit.
local scope = {}

--- Words that a variable of the same name hides.
local words = check.copy(calculator)
scope.words = words

--- Globals that the prompt does not overwrite, with their values.
local reserved = {}

--- The names that the running command reads, as source.names_read gives them, and those it has set.
local read, assigned = {}, {}

---@param globals table<string, any>
function scope.reserve(globals)
  for name, held in pairs(globals) do
    reserved[name] = held
  end
end

---@param name any
---@return boolean
local function is_reserved(name) return reserved[name] ~= nil and rawequal(reserved[name], _G[name]) end

--- All the names that a command can use.
---@return string[]
function scope.names()
  local all = check.copy(words)
  for name in pairs(_G) do
    all[name] = true
  end
  return check.sorted_keys(all)
end

---@param name any
---@return any
function scope.look_up(name)
  if _G[name] == nil then return words[name] end
  return _G[name]
end

---@param _ table
---@param name any
---@return any
local function get(_, name)
  local held = _G[name] -- without a call, since a detector that was typed comes here for each global
  if held == nil then held = words[name] end
  if held == nil and read[name] and debug.getinfo(2, "S").source == traceback.TYPED then
    check.fail(
      '%s has no value%s. Give it one first, with %s = ..., or if it is text write "%s"',
      name,
      check.hint(name, scope.names()),
      name,
      name
    )
  end
  return held
end

---@param _ table
---@param name any
---@param new any
local function put(_, name, new)
  if is_reserved(name) and not rawequal(new, reserved[name]) then
    check.fail(
      "%s is a built-in word, and has been kept. Choose another name, such as my_%s; "
        .. "_G.%s = ... replaces it on purpose",
      name,
      name,
      name
    )
  end
  _G[name], assigned[name] = new, true
end

scope.environment = setmetatable(
  {},
  { __index = get, __newindex = put, __pairs = function() return next, _G end }
)

---@param command string
function scope.begin(command)
  read, assigned = source.names_read(command), {}
end

--- The variables that the command has set and did not use itself.
---@return string[]
function scope.finish()
  local unused = {}
  for _, name in ipairs(check.sorted_keys(assigned)) do
    unused[#unused + 1] = read[name] == nil and name or nil
  end
  read, assigned = {}, {}
  return unused
end

--- A value's kind, and as much of it as fits a line.
---@param held any
---@return string
---@return string
local function summary(held)
  local kind = type(getmetatable(held)) == "string" and getmetatable(held) or type(held)
  if native.is_array(held) and #held.shape > 1 then return kind, table.concat(held.shape, " x ") end
  if kind == "result" then return kind, text.count(#held, "curve") end
  if kind == "function" then return kind, "" end
  local shown = serialize.pretty(held):gsub("^([{[])\n", "%1"):match("[^\n]*")
  return native.is_array(held) and #held.shape == 0 and "complex" or kind, shown
end

function words.who()
  local rows = {}
  for _, name in ipairs(check.sorted_keys(_G)) do
    if not is_reserved(name) then rows[#rows + 1] = { text.safe(name), summary(_G[name]) } end
  end
  for _, line in ipairs(rows[1] and text.columns(rows, "lll") or { "There are no variables yet." }) do
    print(text.shorten(line, (native.terminal(1) or 80) - 1))
  end
end

---@param status integer?
function words.exit(status)
  if status ~= nil then os.exit(check.integer("the exit status", status, 0, 255), true) end
  scope.leaving = true
end

words.quit = words.exit

return scope
