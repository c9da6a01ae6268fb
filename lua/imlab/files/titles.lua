-- Which line of text above a table names its curve. A log also has warnings there, and the last
-- words about the table before.
local header = require "imlab.files.header"

local titles = {}

local MESSAGES = { "warning", "deprecat", "traceback", "error:", "%.py:%d", "^%W*info%f[%A]" }
local CLOSING_WORDS =
  "stopped stopping finished done complete completed ended elapsed took saved total aborted reached"

---@param line string in lower case
---@return boolean
local function is_message(line)
  for _, pattern in ipairs(MESSAGES) do
    if line:find(pattern) then return true end
  end
  return false
end

---@param line string in lower case
---@return boolean
local function is_footer(line)
  for word in CLOSING_WORDS:gmatch("%a+") do
    if line:find("%f[%a]" .. word .. "%f[%A]") then return true end
  end
  return line:find("^end of ") ~= nil or line:find("%a .*%a .*[.!]$") ~= nil
end

--- Whether a line is a warning, or the line of code that Python prints under one.
---@param line Row
---@param before Row?
---@return boolean
function titles.is_warning(line, before)
  return is_message(header.text(line):lower())
    or before ~= nil
      and line.line == before.line + 1
      and header.text(before):find("%.py:%d+: ") ~= nil
end

--- How many of the lines hang on to the table before: no empty line parts them from it, as one does
--- from what follows.
---@param lines Row[]
---@param first Row
---@return integer
local function count_hanging(lines, first)
  for i = 1, #lines + 1 do
    if (lines[i] or first).after_blank then return i - 1 end
  end
  return 0
end

--- The last line that can be a title.
---@param lines Row[] between two tables, or before the first
---@param first Row the row after them
---@param used table<Row, boolean> those of the header
---@param follows_table boolean
---@return string?
function titles.find(lines, first, used, follows_table)
  for i = #lines, follows_table and count_hanging(lines, first) + 1 or 1, -1 do
    local line = header.text(lines[i])
    local is_other = titles.is_warning(lines[i], lines[i - 1])
      or follows_table and is_footer(line:lower())
    if not used[lines[i]] and not is_other then return line end
  end
end

return titles
