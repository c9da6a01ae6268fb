-- What users' detectors and stages share: a name, and a fingerprint of their code.
local check = require "imlab.util.check"

local code = {}

--- The detectors that links can ask for by name. Code that holds such a name depends on that one.
---@type table<string, Detector>
code.detectors = {}

--- The functions that only call one of another program's, each with the maker of its Process.
---@type table<function, fun(kind: OwnKind): Process>
code.outside = setmetatable({}, { __mode = "k" })

---@param kind string
---@param name any
---@return string
function code.check_name(kind, name)
  if type(name) ~= "string" or not name:find("^[%w][%w_.+-]*$") or #name > 40 then
    check.refuse(("the %s's name"):format(kind), name, "up to 40 letters, digits and _ . + -")
  end
  return name
end

---@class Code
---@field code function?
---@field drift Drift? what a Lua function has changed itself in sweeps
---@field fingerprint string? of code that is no Lua function, or that is not here

--- What a Lua function depends on now, but for its drift.
---@param state Code
---@return Inventory
local function inventory(state)
  local fingerprint = require "imlab.own.fingerprint"
  return fingerprint.undo(fingerprint.inventory(state.code, code.detectors), state.drift)
end

--- A hash that changes whenever the code may answer differently.
---@param state Code
---@return string
function code.fingerprint(state)
  return state.fingerprint or require("imlab.own.fingerprint").hash(inventory(state))
end

--- Call this before a sweep, and the function that it returns after it. A counter, a cache or a
--- buffer that the code keeps for itself then does not make it other code.
---@param state Code
---@return string its fingerprint
---@return function?
function code.watch(state)
  if not state.drift then return state.fingerprint end
  local fingerprint, before = require "imlab.own.fingerprint", inventory(state)
  return fingerprint.hash(before),
    function()
      state.drift = fingerprint.drift(before, fingerprint.inventory(state.code, code.detectors))
    end
end

---@param problem any
---@return string
local function with_traceback(problem)
  return require("imlab.workbench.traceback").report(problem, true)
end

--- Calls a user's function. An error in it gets the place, and the calls that led there.
---@param own function
---@param ... any
---@return any
function code.call(own, ...)
  local ok, answer = xpcall(own, with_traceback, ...)
  if not ok then error(answer, 0) end
  return answer
end

--- Where a function is defined, for errors in what it returns.
---@param own function
---@return string
function code.place(own)
  local source = debug.getinfo(own, "S")
  return ("%s:%d:"):format(source.short_src, source.linedefined)
end

return code
