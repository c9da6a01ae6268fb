-- The metadata of a SigMF recording, after version 1.2 of its specification.
local native = require "imlab.native"
local check = require "imlab.util.check"

local sigmf = {}

local MEBIBYTES, MOST_BYTES = 256, 1 << 59

--- The names of a recording's two files, from either.
---@param path string
---@return string metadata
---@return string data
function sigmf.paths(path)
  local base, extension = path:match("^(.*)%.([^.]*)$")
  local is_upper = extension == extension:upper()
  local suffixes = is_upper and { ".SIGMF-META", ".SIGMF-DATA" } or { ".sigmf-meta", ".sigmf-data" }
  return base .. suffixes[1], base .. suffixes[2]
end

---@param document table
---@param key string
---@return table[]
local function segments(document, key)
  local list = require("imlab.files.document").check_list(key, document[key] or {})
  for _, segment in ipairs(list) do
    if type(segment) ~= "table" then check.refuse("an entry of " .. key, segment, "an object") end
  end
  return list
end

---@param object table
---@param key string
---@return integer
local function count_in(object, key) return check.integer(key, object[key] or 0, 0, MOST_BYTES) end

--- The last sample that the metadata speaks of, counted from 1.
---@param document table
---@return integer
local function promised_length(document)
  local last = 0
  for _, key in ipairs { "captures", "annotations" } do
    for _, segment in ipairs(segments(document, key)) do
      local after = count_in(segment, "core:sample_start") + count_in(segment, "core:sample_count")
      last = math.max(last, after - count_in(document.global, "core:offset"))
    end
  end
  return last
end

---@param path string of the metadata
---@param global table
---@return string
local function data_path(path, global)
  local name = global["core:dataset"]
  if name == nil then
    if global["core:metadata_only"] then check.fail("it is metadata only, without samples") end
    return (select(2, sigmf.paths(path)))
  end
  if check.text("core:dataset", name):find("/") then
    check.refuse("core:dataset", name, "the name of a file in the same folder")
  end
  return path:match("^(.-)[^/]*$") .. name
end

---@param path string of either file
---@return SampleFacts
function sigmf.read(path)
  path = sigmf.paths(path)
  local document = native.decode_json(native.decode_text(native.read(path, MEBIBYTES)))
  if type(document) ~= "table" or type(document.global) ~= "table" then
    check.fail('it lacks the object "global" that SigMF requires')
  end
  local global = document.global
  local captures = segments(document, "captures")
  local first, rate = captures[1] or {}, global["core:sample_rate"]
  for i = 2, #captures do
    if count_in(captures[i], "core:header_bytes") > 0 then
      check.fail("capture %d has core:header_bytes, and only the first may have them here", i)
    end
  end
  local frequency = first["core:frequency"]
  return {
    data = data_path(path, global),
    type = check.text("core:datatype", global["core:datatype"]),
    channels = check.integer("core:num_channels", global["core:num_channels"] or 1, 1, native.max_rx),
    header = count_in(first, "core:header_bytes"),
    trailer = count_in(global, "core:trailing_bytes"),
    rate = rate ~= nil and check.number("core:sample_rate", rate, 1e-3, 1e15) or nil,
    frequency = frequency ~= nil and check.number("core:frequency", frequency, -1e12, 1e12) or nil,
    promised = promised_length(document),
    seed = global["imlab:seed"] ~= nil and check.seed(global["imlab:seed"]) or nil,
  }
end

--- The metadata of a transmission.
---@param link Link
---@param plan {type: string, hertz: number, frequency: number?, frames: integer, seed: integer}
---@param length integer
---@return string
function sigmf.encode(link, plan, length)
  if plan.hertz > 1e12 then check.fail("SigMF takes up to 1e12 samples a second; lower spacing") end
  return native.encode_json {
    global = {
      ["core:version"] = "1.2.0",
      ["core:datatype"] = plan.type,
      ["core:sample_rate"] = plan.hertz,
      ["core:num_channels"] = link.tx,
      ["core:description"] = link.label,
      ["core:recorder"] = "imlab " .. native.version,
      ["core:extensions"] = { { name = "imlab", version = "1.0.0", optional = true } },
      ["imlab:preamble"] = native.preamble_version,
      ["imlab:frames"] = plan.frames,
      ["imlab:seed"] = plan.seed,
    },
    captures = { { ["core:sample_start"] = 0, ["core:frequency"] = plan.frequency } },
    annotations = {
      { ["core:sample_start"] = 0, ["core:sample_count"] = length, ["core:label"] = "one loop" },
    },
  } .. "\n"
end

return sigmf
