-- The files that a user's code depends on, and whether they have been edited.
local native = require "imlab.native"
local check = require "imlab.util.check"

local sources = {}

--- A file up to this size is read each time, since a quick edit may leave its time as it was.
local SMALL_BYTES = 1 << 20

---@type table<string, {stamp: string, hash: string}>
local large = {}

--- A hash of a file's content.
---@param path string
---@return string
function sources.hash(path)
  local size, stamp = native.stamp(path)
  if large[path] and large[path].stamp == stamp then return large[path].hash end
  local file <close> = size and io.open(path, "rb")
  if not file then return "missing" end
  local hash = ""
  for part in file:lines(SMALL_BYTES) do
    hash = native.hash(hash .. part)
  end
  large[path] = size > SMALL_BYTES and { stamp = stamp, hash = hash } or nil
  return hash
end

--- One hash for what these files hold now, wherever they lie.
---@param paths table<string, any>
---@return string
function sources.fingerprint(paths)
  local hashes = {}
  for path in pairs(paths) do
    hashes[sources.hash(path)] = true -- once, even if two paths lead to the file
  end
  return native.hash(table.concat(check.sorted_keys(hashes)))
end

---@param hashes table<string, string> by path
---@return boolean
function sources.have_changed(hashes)
  for path, hash in pairs(hashes) do
    if sources.hash(path) ~= hash then return true end
  end
  return false
end

---@param path string
---@return string|false
local function stamp_of(path) return select(2, native.stamp(path)) or false end

--- Notes the size and time of each file.
---@param stamps table<string, string|false> by path
function sources.stamp(stamps)
  for path in pairs(stamps) do
    stamps[path] = stamp_of(path)
  end
end

---@param stamps table<string, string|false> by path
---@return boolean
function sources.are_touched(stamps)
  for path, stamp in pairs(stamps) do
    if stamp_of(path) ~= stamp then return true end
  end
  return false
end

return sources
