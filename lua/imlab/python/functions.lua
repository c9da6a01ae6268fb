-- A function of the running Python program. As a user's code, it stands in for a Process.
local Process = require "imlab.own.process"
local own_code = require "imlab.own.code"
local parent = require "imlab.python.parent"

---@class PythonFunction: Process
---@field reference {number: integer}
---@field known string? the fingerprint that Python gave last
local Function = setmetatable({
  origin = "Python",
  runs_in_parent = true,
}, { __index = Process })
Function.__index = Function

local Reference = {}

function Reference:__gc() table.insert(parent.dropped, self.number) end

--- Sends a request, and then the random values that the function wishes for, until it answers.
---@param request table
---@param draw (fun(wish: table): table)?
---@return table
local function exchange(request, draw)
  local answer = parent.ask(request)
  while answer.draw do
    local is_drawn, reply = pcall(assert(draw), answer)
    answer = parent.ask(is_drawn and reply or { error = reply })
  end
  return answer
end

---@param reference {number: integer}
---@param request table
---@param draw (fun(wish: table): table)?
---@return table
local function ask(reference, request, draw)
  request["function"] = reference.number
  local answer = parent.without_interrupts(exchange, request, draw)
  if answer.error then error(answer.error, 0) end
  return answer
end

---@param request table
---@param draw (fun(wish: table): table)?
---@return table
function Function:ask(request, draw)
  request.entry = self.kind.entry
  return ask(self.reference, request, draw)
end

--- A sweep keeps the one from its start. So does a checkpoint that is written after Python's end.
---@return string
function Function:fingerprint()
  if self.sweeps > 0 and self.known then return self.known end
  local is_answered, answer = pcall(ask, self.reference, { entry = "fingerprint" })
  self.known = is_answered and answer.result or self.known or error(answer, 0)
  return self.known
end

--- What the function changes itself in a sweep, such as a counter, does not make it other code.
---@return function
function Function:hold()
  self:fingerprint()
  local release = Process.hold(self)
  return function()
    release()
    if self.sweeps == 0 then pcall(ask, self.reference, { entry = "accept_changes" }) end
  end
end

--- As with a function in Lua, a frame is not redone when what it has captured changes.
---@return table
function Function:version() return self.reference end

-- There is no file to load, and no process to start or stop.
for _, name in ipairs { "make_current", "refresh", "stop" } do
  Function[name] = function() end
end

--- A Lua function that calls Python's. im.detector and its kin take it as a Function.
---@param number integer
---@return function
return function(number)
  local reference = setmetatable({ number = number }, Reference)
  ---@param ... any
  ---@return any
  local function call(...) return ask(reference, { entry = "call", arguments = { ... } }).result end
  own_code.outside[call] = function(kind)
    local fields = { reference = reference, kind = kind, sweeps = 0, slots = {}, links_sent = 0 }
    return setmetatable(fields, Function)
  end
  return call
end
