-- Events from the terminal: keys, the mouse, and pasted text.
local screen = require "imlab.screen"

---@alias Event string|{paste: string}|{column: integer, row: integer, wheel: integer?}

local input = {}

local REST_SECONDS = 0.1 -- for the rest of a report, or of a paste

--- Keys that have been read ahead.
local ahead = {}

---@param seconds number?
---@return string?
local function next_key(seconds) return table.remove(ahead, 1) or screen.key(seconds) end

--- A signal ends a wait early, and a timer sends one during slow work.
---@return string
local function following_key()
  for _ = 1, 5 do
    local key = next_key(REST_SECONDS)
    if key and key ~= "KEY_RESIZE" then return key end
  end
  return ""
end

--- A press of the left button or a turn of the wheel. Others are passed over.
---@param button integer?
---@param column integer
---@param row integer
---@return Event?
local function mouse_event(button, column, row)
  local wheel = ({ [64] = -1, [65] = 1 })[button]
  return (button == 0 or wheel) and { column = column, row = row, wheel = wheel } or nil
end

---@type table<string, fun(): Event?>
local READERS = {}

function READERS.MOUSE()
  local report = ""
  repeat
    local key = following_key()
    report = report .. key
  until not key:find("^[%d;]$") or #report > 20
  local button, column, row = report:match("^(%d+);(%d+);(%d+)M$")
  return mouse_event(tonumber(button or ""), tonumber(column or ""), tonumber(row or ""))
end

function READERS.OLD_MOUSE()
  local numbers = {}
  for i = 1, 3 do
    numbers[i] = (following_key():byte() or 0) - 32
  end
  return mouse_event(table.unpack(numbers))
end

function READERS.PASTE()
  local bytes = {}
  repeat
    local key = following_key()
    bytes[#bytes + 1] = #key == 1 and key or nil
  until key == "PASTE_END" or key == ""
  return { paste = table.concat(bytes) }
end

--- The next event within this time, where nil is for ever.
---@param seconds number?
---@return Event?
function input.next(seconds)
  local key = next_key(seconds)
  while READERS[key] do
    local event = READERS[key]()
    if event then return event end
    key = next_key(0)
  end
  return key
end

--- Text that came in one burst with the last key. That is a paste, from a terminal that does not mark
--- them, if it looks like Lua; a few keys may have been typed that fast.
---@return string?
function input.unmarked_paste()
  for key in function() return screen.key(0) end do
    ahead[#ahead + 1] = key
  end
  local burst = table.concat(ahead)
  if #burst ~= #ahead or burst:find("^:") or not burst:find("%S.*[\r\n =({.]") then return nil end
  ahead = {}
  return burst
end

return input
