-- A number as a student types it: "80 samples", "row 2", "about 3 dB" or "10%".
local number = {}

--- Words that change a number's value. With one of them the line is not taken for the number alone.
local CHANGE_IT = {}
for word in
  ([[minus plus negative not no over under above below less more than or half twice double squared
    k m u g khz mhz ghz ms us ns kbit mbit hundred thousand million billion]]):gmatch("%S+")
do
  CHANGE_IT[word] = true
end

--- Whether a question asks for its answer in percent.
---@param words string
---@return boolean
function number.asks_percent(words)
  words = words:lower()
  return (words:find("per ?cent") or words:find("[%a(]%s*%%")) ~= nil
end

--- The one number among plain words, and whether it is given in percent.
---@param line string
---@return number?
---@return boolean?
local function among_words(line)
  local before, digits, after = line:match("^([%a%s~]-)([-+]?[%d.]*%d[eE][-+]?%d+)(.*)$")
  if not digits then
    before, digits, after = line:gsub("^0,(%d+)", "0.%1"):match("^([%a%s~]-)([-+]?[%d.]*%d)(.*)$")
  end
  if not digits or before:find("%a$") or not after:find("^[%a%s/%%.\128-\255]*$") then
    return nil
  end
  local words = (before .. " " .. after):lower()
  for word in words:gmatch("%a+") do
    if CHANGE_IT[word] then return nil end
  end
  return tonumber(digits), (words:find("%%") or words:find("per ?cent")) ~= nil
end

--- A percentage becomes a share, and says so, unless the answer is wanted in percent.
---@param line string
---@param wants_percent fun(): boolean
---@return number?
function number.read(line, wants_percent)
  if tonumber(line) then return tonumber(line) end
  local value, is_percent = among_words(line)
  if not (value and is_percent) or wants_percent() then return value end
  print(("(%g %% is %g)"):format(value, value / 100))
  return value / 100
end

return number
