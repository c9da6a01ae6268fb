-- Lines that are an answer without answer(...) around them. A sum is left to the calculator.
local check = require "imlab.util.check"
local command = require "imlab.workbench.command"
local number = require "imlab.lab.number"
local question = require "imlab.lab.question"
local scope = require "imlab.workbench.scope"

local bare = {}

--- Words that are no command, nor the beginning of one, nor a variable.
---@param line string
---@return boolean
local function is_prose(line)
  if
    not line:find("^[-+~.]?[%w\128-\255]")
    or line:find('[={"]')
    or line:find("%w%(")
    or line:find("^help ")
  then
    return false
  end
  if line:find("^[%a_][%w_]*$") then return scope.look_up(line) == nil end
  local chunk, _, is_incomplete = command.parse(line)
  return not chunk and not (is_incomplete and (line:find(" do$") or line:find(" then$")))
end

--- A number with any words around it. Other words go on as text, which gets advice and costs no try.
--- One that begins as a command does, such as "step 2", is left to the prompt's own advice.
---@param line string
---@param wants_percent fun(): boolean
---@return number|string|nil
function bare.number(line, wants_percent)
  if tonumber(line) or line:find("^0,%d+$") then return number.read(line, wants_percent) end
  local word = line:match("^[%a_][%w_]*")
  if word and (scope.look_up(word) ~= nil or not load("local " .. word)) then return nil end
  if not (is_prose(line) or line:find("^[-+]?[%d.]+%s*%%$")) then return nil end
  return number.read(line, wants_percent) or line:find("%d") and line:find("%a%a") and line or nil
end

---@param q Question
---@param line string
---@return number|string|nil
function bare.answer(q, line)
  local first = check.is_plain(q.answer) and q.answer[1] or q.answer
  local is_sentence = q.free and line:find("%S%s+%S+%s+%S") -- a slip must not become the one answer
  local takes_words = is_sentence or q.choices or type(first) == "string" and not tonumber(first)
  local inside = line:match("^answer%s*%((.*)%)$")
  if inside and not command.parse(line) then line = inside end
  return line:match('^"([^"\\]*)"$')
    or q.choices and line:match("^%(?(%a)%)?$")
    or takes_words and is_prose(line) and not line:find("^[-+%d.]+%s*d?B?%%?$") and line
    or bare.number(line, function() return question.wants_percent(q) end)
end

return bare
