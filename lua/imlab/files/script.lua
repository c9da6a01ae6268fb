-- A link and a frame as a Lua script that restores them.
local native = require "imlab.native"
local Channel = require "imlab.values.channel"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local serialize = require "imlab.util.serialize"
local text = require "imlab.util.text"

local OWN_PARTS = {
  scheme = function(plain)
    local options = { joint = plain.joint, index_bits = plain.index_bits }
    return ("im.codebook(%s, %s)"):format(serialize.source(plain.words), serialize.source(options))
  end,
  mod = function(plain) return "im.constellation" .. serialize.source(plain.points) end,
  lut = function(plain) return serialize.source(plain.rows) end,
  channel = function(_, link)
    return "im.channel" .. serialize.source(Channel.options(link.channel))
  end,
}
for _, key in ipairs { "detector", "estimator", "equalizer", "tx_stage", "rx_stage" } do
  OWN_PARTS[key] = function(plain)
    if not plain.options then return serialize.source(plain.name) end
    return ("{name = %q, options = %s}"):format(
      plain.name,
      require("imlab.own.options").script(plain.options)
    )
  end
end

---@param link Link
---@return string[]
local function link_source(link)
  local plain, parts = Link.to_plain(link), {}
  for _, parameter in ipairs(native.parameters) do
    local key, given = parameter.key, plain[parameter.key]
    local varies = parameter.optional
      or key == "mod"
      or key == "detector"
      or key == "equalizer" and link.waveform ~= "ofdm" -- as their defaults do
    if given ~= nil and (varies or Link.brief(link, key) ~= parameter.default) then
      parts[#parts + 1] = ("%s = %s,"):format(
        key,
        type(given) == "table" and OWN_PARTS[key](given, link) or serialize.source(given)
      )
    end
  end
  local lines = { "local link = im.link{" }
  for _, key in ipairs { "detector", "estimator", "equalizer" } do
    if type(plain[key]) == "table" then
      table.insert(lines, 1, ("-- Define the %s with im.%s first."):format(key, key))
    end
  end
  if Link.has_own_stage(link) then
    table.insert(lines, 1, "-- Define the stages with im.stage first.")
  end
  for _, line in ipairs(text.wrap(parts, 90)) do
    lines[#lines + 1] = "  " .. line
  end
  return text.append(lines, { "}" })
end

---@param frame Frame
---@return string
local function frame_source(frame)
  local recorded = Frame.recorded(frame)
  if not recorded then
    return "link:frame" .. serialize.source { snr = frame.snr, seed = frame.seed, index = frame.index }
  end
  return ("im.receive(%s, link, %s):frame(%d)"):format(
    serialize.source(recorded.source.path),
    serialize.source(recorded.source.options),
    recorded.number
  )
end

---@param frame Frame
---@return string
return function(frame)
  local lines = {
    "-- imlab frame, version 2. Restore it with dofile, or with imlab -i.",
    'local im = require "imlab"',
  }
  text.append(lines, link_source(frame.link))
  lines[#lines + 1] = "local frame = " .. frame_source(frame)
  local pins = Frame.state(frame).pins
  if #check.sorted_keys(pins) > 0 then lines[#lines + 1] = "frame:set" .. serialize.source(pins) end
  local round = frame.round > 1 and ", " .. frame.round or ""
  text.append(lines, {
    ("frame:run(%q%s)"):format(frame.stage, round),
    "if current then set(frame) end",
    "return frame",
    "",
  })
  return table.concat(lines, "\n")
end
