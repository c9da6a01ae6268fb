-- Typed text, as far as it can be understood without running it.
local source = {}

--- A hidden piece stands in the text as its number between these two bytes.
source.HIDDEN = "\1%d+\2"

--- Puts a piece of text aside, and returns what stands for it.
---@param pieces string[]
---@param piece string
---@return string
function source.hide(pieces, piece)
  pieces[#pieces + 1] = piece
  return "\1" .. #pieces .. "\2"
end

---@param pieces string[]
---@param code string
---@return string
function source.reveal(pieces, code)
  return (
    code:gsub(
      "\1(%d+)\2",
      function(number) return source.reveal(pieces, pieces[tonumber(number)]) end
    )
  )
end

--- The string or the comment that begins here. A quote straight after a value is a transpose.
---@param command string
---@param at integer
---@return string?
local function quoted_at(command, at)
  local dashes, level = command:match("^(%-?%-?)%[(=*)%[", at)
  if dashes and #dashes ~= 1 then return command:match("^.-%]" .. level .. "%]", at) end
  local quote = command:match("^[\"']", at)
  if not quote then return command:match("^%-%-[^\n]*", at) end
  if quote == "'" and at > 1 and command:find("^[%w_)%]]'%s*[*;,)]", at - 1) then return nil end
  local plain = command:gsub("\\.", "__"):match("^" .. quote .. "[^\n]-" .. quote, at)
  return plain and command:sub(at, at + #plain - 1)
end

--- The command with its strings and comments hidden, and those pieces.
---@param command string
---@return string
---@return string[]
function source.code(command)
  local pieces, parts, at = {}, {}, 1
  command = command:gsub("[\1\2]", " ")
  while at <= #command do
    local plain = command:match("^[^\"'%[-]+", at)
    local quoted = not plain and quoted_at(command, at)
    parts[#parts + 1] = plain or quoted and source.hide(pieces, quoted) or command:sub(at, at)
    at = at + #(plain or quoted or " ")
  end
  return table.concat(parts), pieces
end

---@param name string
---@return boolean
function source.is_keyword(name) return name:find("^%l+$") ~= nil and not load("local " .. name) end

--- These are given nil on purpose.
local TAKES_NIL = { print = true, type = true, tostring = true, assert = true, rawequal = true }

--- What the bracket that is open at the end of this code belongs to: a function's name, "{" or "".
---@param before string
---@return string?
local function open_bracket(before)
  local callee, bracket =
    before:gsub("%b()", "_"):gsub("%b{}", "_"):match("([%w_]*)%s*([({])[^({]*$")
  return bracket == "{" and bracket or callee and (source.is_keyword(callee) and "" or callee)
end

--- For each name that a command reads: whether it is only ever handed on, as an argument, a field
--- or the whole of an assignment. There a nil would pass unnoticed.
---@param command string
---@return table<string, boolean>
function source.names_read(command)
  local code, names = source.code(command):gsub("\1%d+\2", '""'), {}
  for first, name, last in code:gmatch("()%f[%w_]([%a_][%w_]*)()") do
    local before, after =
      code:sub(math.max(1, first - 200), first - 1), code:match("^%s*(.?.?)", last)
    if not (before:find("[^.][.:]%s*$") or after:find("^=[^=]?$")) then
      local bracket = open_bracket(before)
      names[name] = names[name] ~= false
        and (before:find("[({,]%s*$") or before:find("[^=~<>]=%s*$")) ~= nil
        and (after == "" or after:find('^[,;)}"]') ~= nil)
        and bracket ~= ""
        and not TAKES_NIL[bracket]
    end
  end
  return names
end

return source
