-- Saved curves whose numbers this release would give differently, since a result was corrected.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local corrections = {}

---@class SavedCurve
---@field label string
---@field kind string
---@field link table?
---@field revision integer? where it is older than native.revision

--- What has been corrected since a curve was made, if anything.
---@param curve SavedCurve
---@param link table? an equal link to judge by, which has its draws
---@return string?
function corrections.since(curve, link)
  if not curve.revision then return nil end
  if curve.kind == "mmse-semi" and curve.revision == 1 then return "mmse-semi at low BERs" end
  if not check.position(curve.kind, { "simulation", "rate", "required", "papr" }) then
    return nil
  end
  return Link.state(link or curve.link).handle:corrected_since(curve.revision, curve.kind == "rate")
end

--- Warns of each such curve in what was loaded.
---@param path string
---@param curves SavedCurve[]
function corrections.warn(path, curves)
  for _, curve in ipairs(curves) do
    local reason = corrections.since(curve)
    if reason then
      local words = 'warning: "%s" in %s is from before a correction to %s; run it again'
      text.warn(words, curve.label, path, reason)
    end
  end
end

--- Copies a file to a free name beside it, and returns that.
---@param path string
---@return string
function corrections.keep_old_file(path)
  local stem, extension = path:match("^(.*)(%.%w+)$")
  local copy, number = stem .. "-old" .. extension, 1
  while native.exists(copy) do
    number = number + 1
    copy = ("%s-old-%d%s"):format(stem, number, extension)
  end
  native.write(copy, native.read(path, 1024))
  return copy
end

return corrections
