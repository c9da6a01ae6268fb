-- MATLAB and Python at the prompt: the Lua for what was typed. It is shown, and never run.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local scope = require "imlab.workbench.scope"
local source = require "imlab.workbench.source"

local dialect = {}

--- A name, a number, or either followed by brackets that have been hidden.
local TERM = "[%w_.\1\2]+"

local REASONS = {
  comment = "a comment begins with --",
  call = "a call needs brackets, and text needs quotes",
  choice = "the name of a choice is text, and needs quotes",
  range = "a range is im.range(from, to, step), with the step last",
  list = "a list has braces and commas, and im.array makes an array of it",
  index = "an element is x[i], counted from 1",
  slice = "a slice counts from 1 and has both its ends",
  named = "named values go in braces",
  loop = "a loop is for i = from, to, step do ... end",
  block = "a block opens with then or do, and closes with end",
  complex = "a complex number is im.complex(re, im)",
  operator = "Lua spells this operator differently",
  name = "this has another name here",
  definition = "a function is function name(x) return ... end",
}

--- Foreign functions that have a twin. Their arguments take the place of %s.
local TWINS = {
  disp = "print(%s)",
  length = "#%s",
  numel = "#%s",
  len = "#%s",
  size = "%s.shape",
  norm = "%s:norm()",
  inv = "im.inverse(%s)",
  num2str = "tostring(%s)",
  str = "tostring(%s)",
  fprintf = "io.write(string.format(%s))",
  sprintf = "string.format(%s)",
  semilogy = "plot(%s, {logy=true})",
}
for _, name in ipairs { "array", "complex", "eye", "fft", "ifft", "qr", "svd", "zeros" } do
  TWINS[name] = "im." .. name .. "(%s)"
end

--- What to do in the place of a foreign name that has no twin.
local ADVICE = {}
for names, advice in pairs {
  ["db dB"] = "pow2db(x) is 10 log10 x, and mag2db(x) is 20 log10 x",
  ["clear del"] = "x = nil forgets a variable, and who lists them",
  ["clc"] = "Ctrl-L clears the screen",
  ["whos"] = "who lists your variables",
  ["doc"] = 'help("name") explains a name',
  ["close"] = "plot.close() closes the plot windows",
  ["figure hold legend title xlabel ylabel xlim ylim subplot plt"] = 'one call makes a whole plot; see help("style")',
  ["np numpy import"] = "sqrt, mean, linspace and the like need no prefix, and im.array makes an array",
  ["arange range"] = "im.range(from, to, step) has both its ends",
  ["rand randn randi"] = "math.random() is uniform, and math.random(n) a whole number from 1 to n",
  ["mod rem"] = "a % b is the remainder",
  ["i j"] = "the imaginary unit is im.complex(0, 1)",
  ["Inf inf"] = "infinity is math.huge",
} do
  for name in names:gmatch("%S+") do
    ADVICE[name] = advice
  end
end

---@param name string
---@return string?
function dialect.advice(name) return ADVICE[name] end

---@param name string
---@return boolean
local function is_unknown(name) return scope.look_up(name) == nil and not source.is_keyword(name) end

---@param s string
---@return string
local function trimmed(s) return s:match("^%s*(.-)%s*$") end

---@param s string
---@param separator string
---@return string[]
local function split(s, separator)
  local parts = {}
  for part in (s .. separator):gmatch("(.-)" .. separator) do
    parts[#parts + 1] = trimmed(part)
  end
  return parts
end

---@class Translation
---@field pieces string[] what is hidden
---@field reasons string[]
local Translation = {}
Translation.__index = Translation

--- Notes why something was rewritten, and returns the new text.
---@param reason string
---@param template string
---@param ... string
---@return string
function Translation:because(reason, template, ...)
  if not self.reasons[reason] then table.insert(self.reasons, REASONS[reason]) end
  self.reasons[reason] = true
  return template:format(...)
end

---@param code string
---@return boolean
function Translation:is_expression(code)
  return code:find("%S") ~= nil and load("return " .. source.reveal(self.pieces, code)) ~= nil
end

--- from, to and step of from:to or from:step:to.
---@param code string
---@return string?
function Translation:range_in(code)
  local parts = split(code, ":")
  if #parts < 2 or #parts > 3 or self:is_expression(code) then return nil end
  for _, part in ipairs(parts) do
    if not self:is_expression(part) then return nil end
  end
  return ("%s, %s%s"):format(parts[1], parts[#parts], parts[3] and ", " .. parts[2] or "")
end

---@param code string
---@return string
function Translation:ranges(code)
  return (
    code:gsub("(%s*)([^,;=\n]*[^,;=%s])", function(space, term)
      local range = self:range_in(term)
      return range and space .. self:because("range", "im.range(%s)", range)
    end)
  )
end

--- [1 2 3], [1, 2, 3] or [1 2; 3 4].
---@param inside string
---@return string
function Translation:list(inside)
  if self:range_in(inside) then return self:ranges(inside) end
  local rows = split(inside, ";")
  for i, row in ipairs(rows) do
    row = row:gsub("([%w_.\2])%s+%f[%w_.\1]", "%1, "):gsub("([%w_.\2])%s+([+-]%S)", "%1, %2")
    rows[i] = "{" .. row .. "}"
  end
  return self:because("list", rows[2] and "im.array{%s}" or "%s", table.concat(rows, ", "))
end

--- x(i), x(i, j), x(end), x(a:b), x(:, j), and the same in square brackets.
---@param name string
---@param inside string
---@return string
function Translation:element(name, inside)
  inside = inside:gsub("%f[%w_]end%f[^%w_]", function() return "#" .. name end)
  local places = split(inside, ",")
  if #places == 2 and places[1] == ":" then
    return self:because("index", "%s:column(%s)", name, places[2])
  end
  if places[2] == ":" then places[2] = nil end
  local range = #places == 1 and self:range_in((places[1]:gsub("^:", "1:"):gsub(":$", ":-1")))
  if range then return self:because("slice", "slice(%s, %s)", name, range) end
  return self:because("index", "%s[%s]", name, table.concat(places, "]["))
end

--- f(a, key=value). A function that takes one table gets all its arguments in it.
---@param name string
---@param inside string
---@return string?
function Translation:named_arguments(name, inside)
  local plain, named = ("," .. inside):match("^(.-),%s*([%a_][%w_]*%s*=[^=].*)$")
  if not named then return nil end
  if plain == "" or name:find("sweep$") then
    return self:because("named", "%s{%s}", name, inside)
  end
  return self:because("named", "%s(%s, {%s})", name, plain:sub(2), named)
end

---@param name string
---@return boolean
local function holds_elements(name)
  local held = scope.look_up(name:match("^[%w_]*"))
  return (native.is_array(held) or type(held) == "table" and rawlen(held) > 0)
    and not name:find(":")
end

--- One pair of brackets with no other inside, and the name before it.
---@param name string
---@param open string
---@param inside string
---@param close string
---@return string
function Translation:brackets(name, open, inside, close)
  if open == "[" and (name == "" or source.is_keyword(name)) then
    return name .. self:list(inside)
  end
  if
    open == "[" and (inside:find(",") or not self:is_expression(inside))
    or open == "(" and inside:find("%S") and holds_elements(name)
  then
    return self:element(name, inside)
  end
  inside = self:ranges(inside)
  if open == "(" and TWINS[name] and is_unknown(name) then
    return self:because("name", TWINS[name], inside)
  end
  return open == "(" and name ~= "" and self:named_arguments(name, inside)
    or name .. open .. inside .. close
end

--- Rewrites and hides the brackets, from the inside out.
---@param code string
---@return string
function Translation:all_brackets(code)
  code = code:gsub(
    "([{,]%s*)(%b[])(%s*=[^=])",
    function(before, key, after) return before .. source.hide(self.pieces, key) .. after end
  )
  repeat
    local count
    code, count = code:gsub(
      "(:?)([%w_.\1\2]*)([(%[{])([^()%[%]{}]*)([)%]}])",
      function(colon, name, ...)
        local is_method = colon == ":" and name:find("^%a") and not TWINS[name] and is_unknown(name)
        local new = self:brackets(is_method and colon .. name or name, ...)
        local kept = new:sub(1, #name) == name and not is_method and name or ""
        return (is_method and "" or colon) .. kept .. source.hide(self.pieces, new:sub(#kept + 1))
      end
    )
  until count == 0
  return code
end

--- mod=QPSK, detector=mmse-llr.
---@param key string
---@param equals string
---@param word string
---@return string?
function Translation:choice(key, equals, word)
  for _, parameter in ipairs(native.parameters) do
    for _, name in
      ipairs(parameter.key == key and parameter.choices and Link.choices(parameter) or {})
    do
      if
        name:lower():gsub("[-_]", "") == word:lower():gsub("[-_]", "")
        and is_unknown(word:match("%w*"))
      then
        return key .. equals .. source.hide(self.pieces, self:because("choice", '"%s"', name))
      end
    end
  end
end

--- What follows % or # is a comment, unless it can be the operator's right side.
---@param line string
---@return string
function Translation:comment(line)
  for at, first in line:gmatch("()[%%#]+%s*([%w_]*)") do
    local code, remark = line:sub(1, at - 1), line:match("^[%%#]+%s*(.*)", at)
    local stands_apart = not code:find("[^%s;]$") and not code:find("[=(,]%s*$")
    local is_prose = not self:is_expression(remark) or first:find("^%a") and is_unknown(first)
    if stands_apart and (is_prose or line:find("^%s*%%")) then
      return code .. source.hide(self.pieces, self:because("comment", "-- %s", remark))
    end
  end
  return line
end

--- Patterns, their replacements and the reason: first those for text with its brackets in it.
local SPELLINGS = {
  { "^(%s*)([%a_][%w_.]*)%?%s*$", '%1help("%2")', "call" },
  { "^(%s*)%?([%a_][%w_.]*)%s*$", '%1help("%2")', "call" },
  { "^(%s*)close%s+all%s*;?%s*$", "%1plot.close()", "name" },
  { "^(%s*)%[([%w_,%s]+)%](%s*=[^=])", "%1%2%3", "list" },
  { "^(%s*)def%s+([%w_]+%b()):", "%1function %2", "definition" },
  { "^(%s*)function%s+[%w_]+%s*=%s*([%w_]+%b())", "%1function %2", "definition" },
  { "@(%b())%s*(.-)%s*;?$", "function%1 return %2 end", "definition" },
  { "%f[%w_]lambda%s+([%w_, ]+):%s*(.*)$", "function(%1) return %2 end", "definition" },
  { "%f[%w_]for%s+([%w_]+)%s+in%s+range%(([^,()]+)%):", "for %1 = 0, %2 - 1 do", "loop" },
  {
    "%f[%w_]for%s+([%w_]+)%s+in%s+range%(([^,()]+),%s*([^,()]+)%):",
    "for %1 = %2, %3 - 1 do",
    "loop",
  },
  { "%f[%w_]for%s+([%w_]+)%s+in%s+([%w_.]+):%s*$", "for _, %1 in ipairs(%2) do", "loop" },
  { "%f[%w_]elif%f[^%w_]", "elseif", "block" },
  { "%f[%w_]else:", "else", "block" },
  { "!=", "~=", "operator" },
  { "%s*&&%s*", " and ", "operator" },
  { "%s*||%s*", " or ", "operator" },
  { "!", "not ", "operator" },
  { "%*%*", "^", "operator" },
  { "([%a_)%]%s])%.([/^])", "%1%2", "operator" },
  { "([%w_.]+)%s*([-+*/])=%s*([%w_.]+)%s*;?$", "%1 = %1 %2 %3", "operator" },
  { "([%w_.]+)%s*([-+*/])=%s*(.-)%s*;?$", "%1 = %1 %2 (%3)", "operator" },
  { "([%w_.]+)%+%+", "%1 = %1 + 1", "operator" },
  { "%f[%w_.](%d[%d.]*)[ij]%f[^%w_]", "im.complex(0, %1)", "complex" },
  { "%f[%w_]True%f[^%w_]", "true", "name" },
  { "%f[%w_]False%f[^%w_]", "false", "name" },
  { "%f[%w_]None%f[^%w_]", "nil", "name" },
  {
    "%f[%w_]np%.([%w_]+)",
    function(name) return (TWINS[name] or scope.words[name]) and name end,
    "name",
  },
}
local OPERATORS = {
  { "(" .. TERM .. ")%.'", "%1:transpose()", "operator" },
  { "(" .. TERM .. ")'", "%1:adjoint()", "operator" },
  { "([%a_][%w_.\1\2]-)%s*%.%*%s*(" .. TERM .. ")", "%1:times(%2)", "operator" },
  { "(" .. TERM .. ")%s*\\%s*(" .. TERM .. ")", "im.solve(%1, %2)", "operator" },
  { "(" .. TERM .. ")%s*@%s*(" .. TERM .. ")", "%1 * %2", "operator" },
}

---@param code string
---@param rules table[]
---@return string
function Translation:respell(code, rules)
  for _, rule in ipairs(rules) do
    local new = code:gsub(rule[1], rule[2])
    if new ~= code then code = self:because(rule[3], "%s", new) end
  end
  return code
end

local OPENERS = { ["if"] = "then", ["elseif"] = "then", ["while"] = "do", ["for"] = "do" }

--- A line that begins a block, with its range in Lua's order and the word that opens the block.
---@param line string
---@return string?
function Translation:block(line)
  local indent, word, head, rest = line:match("^(%s*)(%a+)%f[^%w_]%s*([^,;]*)[,;]?(.*)$")
  if not OPENERS[word] then return nil end
  local opener = "%f[%w_]" .. OPENERS[word] .. "%f[^%w_]"
  if line:find(opener) then
    head, rest = line:match("^%s*%a+%s*(.-)" .. opener .. "(.*)$")
  end
  local name, values = head:match("^([%w_]+)%s*=%s*(.-)%s*$")
  if word == "for" and name and not self:range_in(values) and values:find("^%S+:%S+%s") then
    values, rest = line:match("=%s*(%S+)(.*)$")
  end
  rest = rest:gsub(",%s*end%s*;?$", " end")
  local range = word == "for" and name and self:range_in(values)
  if range then return self:because("loop", "%sfor %s = %s do%s", indent, name, range, rest) end
  if line:find(opener) then return nil end
  if word == "for" and name and rest == "" then
    return self:because("loop", "%sfor _, %s in ipairs(%s) do", indent, name, values)
  elseif word == "for" then
    return self:because("block", "%s do", line:match("^(.-):?%s*$"))
  end
  return self:because(
    "block",
    "%s%s %s %s%s",
    indent,
    word,
    head:match("^(.-):?%s*$"),
    OPENERS[word],
    rest
  )
end

--- help sweep, save first.csv.
---@param line string
---@return string?
function Translation:bare_call(line)
  local name, word = line:match("^%s*([%w_]+)%s+([%w_][%w_.:/-]*)%s*;?$")
  if type(scope.look_up(name)) ~= "function" or name == "print" then return nil end
  return self:because("call", tonumber(word) and "%s(%s)" or '%s("%s")', name, word)
end

---@param line string
---@return string
function Translation:line(line)
  local call = self:bare_call(line)
  if call then return call end
  line = self
    :comment(line)
    :gsub("([%w_]+)(%s*=%s*)([%w][%w_/-]*)", function(...) return self:choice(...) end)
  line = self:respell(self:all_brackets(self:respell(line, SPELLINGS)), OPERATORS)
  return self:block(line) or self:ranges(line)
end

--- The command in Lua and why it differs, or nothing if no foreign habit is found in it.
---@param command string
---@return string?
---@return string?
function dialect.translate(command)
  if #command > 2000 then return nil end
  local code, pieces = source.code(command)
  local self = setmetatable({ pieces = pieces, reasons = {} }, Translation)
  for i, piece in ipairs(pieces) do -- Lua takes [[1, 2], [3, 4]] for a string
    if piece:find("^%[%[[%d%s.,+e-]*%]%s*,%s*%[[%d%s.,+e%[%]-]*$") then
      pieces[i] = self:because("list", "im.array%s", piece:gsub("%[", "{"):gsub("%]", "}"))
    end
  end
  code = code:gsub("[^\n]+", function(line) return self:line(line) end)
  if self.reasons[1] then return source.reveal(pieces, code), table.concat(self.reasons, "; ") end
end

return dialect
