-- Bytes as text, by RFC 4648.
local base64 = {}

local DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

---@param bytes string
---@return string
function base64.encode(bytes)
  return (
    bytes:gsub("..?.?", function(group)
      local number, digits = string.unpack(">I3", group .. "\0\0"), ""
      for i = 0, #group do
        local digit = (number >> 18 - 6 * i & 63) + 1
        digits = digits .. DIGITS:sub(digit, digit)
      end
      return digits .. ("="):rep(3 - #group)
    end)
  )
end

--- Passes over whatever is no digit.
---@param digits string
---@return string
function base64.decode(digits)
  return (
    digits:gsub("[^A-Za-z0-9+/]", ""):gsub("..?.?.?", function(group)
      local number = 0
      for i = 1, #group do
        number = number | DIGITS:find(group:sub(i, i), 1, true) - 1 << 24 - 6 * i
      end
      return string.pack(">I3", number):sub(1, #group - 1)
    end)
  )
end

return base64
