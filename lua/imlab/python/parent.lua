-- The Python program that has started imlab: messages to and from it, and the values that it holds.
local native = require "imlab.native"
local check = require "imlab.util.check"
local wire = require "imlab.own.wire"

---@class Parent
---@field socket integer
---@field serve fun(request: table) answers a request that comes while a function of Python's runs
---@field function_of fun(number: integer): function
---@field dropped integer[] the numbers of its functions that nothing here needs any more
local parent = { dropped = {} }

local held, last_number, has_garbage = {}, 0, false

--- What a value's class is called. Tables that only know how to print are a "table".
---@param value any
---@return string
function parent.class_of(value)
  local name = getmetatable(value)
  return type(name) == "string" and name or type(value)
end

---@param value any
---@return string
local function refer(value)
  last_number = last_number + 1
  held[last_number] = value
  return ("value %d %s"):format(last_number, parent.class_of(value))
end

---@param kind string
---@param number integer
---@return any
local function resolve(kind, number)
  return kind == "function" and parent.function_of(number) or held[number]
end

--- Runs an action to its end, whatever signal comes, or the two sides would lose their turns. Users'
--- code runs on threads that no shield protects, so this takes a new one without their hook.
---@param action function
---@param ... any
---@return any
function parent.without_interrupts(action, ...)
  local thread = coroutine.create(native.protect)
  debug.sethook(thread)
  local _, ok, outcome = assert(coroutine.resume(thread, false, nil, action, ...))
  if not ok then error(outcome, 0) end
  return outcome
end

---@param fields table<string, any>
function parent.send(fields) native.send_message(parent.socket, wire.encode(fields, refer)) end

--- The next message, or nothing once Python has gone. One that cannot be read has `unreadable`.
---@return table?
function parent.receive()
  local message = native.receive_message(parent.socket)
  while message == false do
    if has_garbage then collectgarbage() end -- nothing else would, while Python does other work
    has_garbage, message = false, native.receive_message(parent.socket)
  end
  if not message then return nil end
  local is_read, fields = pcall(wire.decode, message, resolve)
  if not is_read then return { unreadable = fields, action = message:match("^action ") } end
  for _, number in ipairs(fields.dropped or {}) do
    held[number], has_garbage = nil, true
  end
  return fields
end

--- Sends a message that Python answers, and serves its own requests meanwhile.
---@param fields table<string, any>
---@return table
function parent.ask(fields)
  parent.send(fields)
  while true do
    local message = parent.receive() or { unreadable = "Python has ended" }
    if not message.action then
      if message.unreadable then check.fail("%s", message.unreadable) end
      return message
    end
    parent.serve(message)
  end
end

return parent
