-- A program's redirected output, as its terminal would have shown it.
local terminal = {}

---@param line string
---@return string[]
local function numbers_in(line)
  local numbers = {}
  for cell in line:gmatch("[^%s,;|]+") do
    numbers[#numbers + 1] = tonumber(cell) and cell or nil
  end
  return numbers
end

--- Whether text before a carriage return is a line of its own, as in a file with mixed line ends.
--- Progress has digits, and a row of progress shares a number, such as its SNR, with the final one.
---@param earlier string
---@param final string[] the numbers of the text that ends the line
---@return boolean
local function is_own_line(earlier, final)
  local numbers = numbers_in(earlier)
  for i, number in ipairs(numbers) do
    if number == final[i] then return false end
  end
  return #numbers > 1 and #numbers == #final or #numbers == 0 and not earlier:find("%d[%%/%s]")
end

---@param line string
---@return string
---@return integer how many texts were overwritten
local function shown_line(line)
  local parts, kept = {}, {}
  for part in line:gmatch("[^\r]+") do
    parts[#parts + 1] = part:find("%S") and part or nil
  end
  local final = numbers_in(parts[#parts] or "")
  for i, part in ipairs(parts) do
    kept[#kept + 1] = (i == #parts or is_own_line(part, final)) and part or nil
  end
  return table.concat(kept, "\n"), #parts - #kept
end

--- Drops colours, and the progress that a carriage return overwrites. In a file with hardly a line
--- feed, carriage returns end the lines.
---@param content string
---@param notes Notes
---@return string
function terminal.shown(content, notes)
  content = content:gsub("\27%[[%d;?]*[%a]", "")
  if not (content:find("\r[^\n]") and content:find("\n%s*%S[^\n]*\n")) then return content end
  local overwritten, ended = 0, content:match("^.*\n")
  local is_running = content:find("\r%s*$", #ended + 1) or content:sub(#ended + 1):find("^\r")
  local shown = (is_running and ended or content):gsub("[^\n]+", function(line)
    local left, count = shown_line(line)
    overwritten = overwritten + count
    return left
  end)
  if overwritten == 0 then return content end
  notes:add("passed over: %d rows of progress, which later ones overwrite", overwritten)
  if is_running then
    notes:warn("its last line is progress that has not ended, and is passed over")
  end
  return shown
end

return terminal
