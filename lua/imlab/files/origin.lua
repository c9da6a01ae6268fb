-- Whether a call comes from a saved frame script. Such a script is run and not parsed, by any of
-- Lua's loaders, so the functions that it calls are the only place to learn its version.
local native = require "imlab.native"

local origin = {}

--- The text of chunks that have no file, such as standard input, by their names.
---@type table<string, string>
origin.sources = {}

local HEADER, HEADER_BYTES = "^%W*imlab frame, version (%d+)%.", 128

---@type table<function, integer|false>
local versions = setmetatable({}, { __mode = "k" })

---@param chunk_name string
---@return string
local function first_bytes(chunk_name)
  if not chunk_name:find("^@") then return origin.sources[chunk_name] or chunk_name end
  local readable, start = pcall(native.read_start, chunk_name:sub(2), HEADER_BYTES)
  return readable and start:gsub("%z", "") or "" -- an editor may have made it UTF-16
end

--- The version of the frame script that called the function which calls this one, or false.
---@return integer|false
function origin.frame_version()
  local caller = debug.getinfo(3, "Sf")
  if not caller or caller.what ~= "main" then return false end
  if versions[caller.func] == nil then
    versions[caller.func] = tonumber(first_bytes(caller.source):match(HEADER)) or false
  end
  return versions[caller.func]
end

return origin
