-- Lines that are an answer without answer(...) around them. A sum is left to the calculator.
local check = require "imlab.util.check"
local command = require "imlab.workbench.command"
local scope = require "imlab.workbench.scope"

local bare = {}

--- A number, perhaps with its unit.
---@param line string
---@return number?
function bare.number(line) return tonumber((line:gsub("%s*%%$", ""):gsub("%s*dB$", ""))) end

--- Words that are no command, nor the beginning of one, nor a variable.
---@param line string
---@return boolean
local function is_prose(line)
  if
    not line:find("^[%a\128-\255]")
    or line:find('[={"]')
    or line:find("%w%(")
    or line:find("^help ")
  then
    return false
  end
  if line:find("^[%w_]+$") then return scope.look_up(line) == nil end
  local chunk, _, is_incomplete = command.parse(line)
  return not chunk and not (is_incomplete and (line:find(" do$") or line:find(" then$")))
end

---@param q Question
---@param line string
---@return number|string|nil
function bare.answer(q, line)
  local first = check.is_plain(q.answer) and q.answer[1] or q.answer
  local is_sentence = q.free and line:find("%S%s+%S+%s+%S") -- a slip must not become the one answer
  local takes_words = is_sentence or q.choices or type(first) == "string"
  return bare.number(line)
    or line:match('^"([^"\\]*)"$')
    or q.choices and line:match("^%(?(%a)%)?$")
    or takes_words and is_prose(line) and line
    or nil
end

return bare
