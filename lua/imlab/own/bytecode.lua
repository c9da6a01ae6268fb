-- What a Lua function's code is and which globals it reads, from the form that Lua 5.4 dumps.
local bytecode = {}

local HEADER_BYTES, GETUPVAL, GETTABUP = 32, 9, 11
local NUMBERS, STRINGS = { [3] = true, [19] = true }, { [4] = true, [20] = true }

---@class Reader
---@field dump string
---@field at integer
local Reader = {}
Reader.__index = Reader

---@param count integer
---@return string
function Reader:bytes(count)
  self.at = self.at + count
  return self.dump:sub(self.at - count, self.at - 1)
end

--- Seven bits to a byte, and the last byte has its top bit set.
---@return integer
function Reader:size()
  local size = 0
  repeat
    local byte = self:bytes(1):byte()
    size = size << 7 | byte & 127
  until byte > 127
  return size
end

---@return string
function Reader:text() return self:bytes(math.max(0, self:size() - 1)) end

---@class Code
---@field parts string[] the code, without the line numbers that moving it would change
---@field texts string[] its string constants
---@field globals table<string, boolean>

---@param code Code
---@return table<integer, string> the constants that are strings, from 0
function Reader:constants(code)
  local texts = {}
  for i = 0, self:size() - 1 do
    local tag = self:bytes(1):byte()
    if STRINGS[tag] then texts[i] = self:text() end
    if NUMBERS[tag] then self:bytes(8) end
    code.texts[#code.texts + 1] = texts[i]
  end
  return texts
end

--- Code that takes the table of globals as a whole may read any name that it spells.
---@param instructions string
---@param texts table<integer, string>
---@param environments table<integer, boolean>
---@param globals table<string, boolean>
local function note_globals(instructions, texts, environments, globals)
  for at = 1, #instructions, 4 do
    local word = string.unpack("I4", instructions, at)
    local operation = environments[word >> 16 & 255] and word & 127
    local name = operation == GETTABUP and texts[word >> 24]
    if name then globals[name] = true end
    for _, spelled in pairs((operation == GETUPVAL or name == "_G") and texts or {}) do
      globals[spelled] = true
    end
  end
end

---@param code Code
---@param is_environment fun(index: integer, is_local: boolean, outer: integer): boolean?
function Reader:function_body(code, is_environment)
  self:text() -- the source's name, then the first and the last line
  self:size()
  self:size()
  local start = self.at
  self:bytes(3)
  local instructions = self:bytes(4 * self:size())
  local texts, environments = self:constants(code), {}
  -- Where the outermost function finds its upvalues depends on the code around it.
  local is_outermost = #code.parts == 0
  code.parts[#code.parts + 1] = self.dump:sub(start, self.at - 1)
  for i = 0, self:size() - 1 do
    local place = self:bytes(3)
    environments[i] = is_environment(i, place:byte(1) == 1, place:byte(2))
    if not is_outermost then code.parts[#code.parts + 1] = place end
  end
  note_globals(instructions, texts, environments, code.globals)
  for _ = 1, self:size() do
    self:function_body(
      code,
      function(_, is_local, outer) return not is_local and environments[outer] end
    )
  end
  self:bytes(4) -- four empty lists of debugging information
end

--- `environments` marks the upvalues, from 0, that hold globals.
---@param lua_function function
---@param environments table<integer, boolean>
---@return Code
function bytecode.read(lua_function, environments)
  local reader =
    setmetatable({ dump = string.dump(lua_function, true), at = HEADER_BYTES + 1 }, Reader)
  local code = { parts = {}, texts = {}, globals = {} }
  reader:function_body(code, function(index) return environments[index] end)
  return code
end

return bytecode
