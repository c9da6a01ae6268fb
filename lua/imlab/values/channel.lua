-- A user's own power delay profile.
local native = require "imlab.native"
local check = require "imlab.util.check"
local origin = require "imlab.files.origin"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local Channel = value.class("channel")

local STRENGTHS = {
  powers = function(power) return power end,
  powers_db = function(decibels) return 10 ^ (decibels / 10) end,
  amplitudes = function(amplitude) return amplitude ^ 2 end,
}
Channel.keys = { "powers", "powers_db", "amplitudes", "delays", "delays_ns" }

---@param options table
---@param keys string[]
---@return string?
local function only_one_of(options, keys)
  local found
  for _, key in ipairs(keys) do
    if options[key] ~= nil and found then
      check.fail("im.channel takes %s or %s, not both", found, key)
    end
    found = options[key] ~= nil and key or found
  end
  return found
end

--- What native.link takes.
---@param state table
---@return table
function Channel.paths(state)
  local delays = {}
  for i, delay in ipairs(state.delays) do
    delays[i] = state.unit == "ns" and delay * 1e-9 or delay
  end
  return { delays = delays, powers = state.powers, seconds = state.unit == "ns" or nil }
end

--- Any profile that a file may hold.
---@param options table
---@return Channel
function Channel.restore(options)
  options = check.options("im.channel", options, Channel.keys)
  local strength = only_one_of(options, { "powers", "powers_db", "amplitudes" })
    or check.fail(
      "im.channel needs powers, powers_db or amplitudes, as in im.channel{powers={1, 0.5}}"
    )
  local timing = only_one_of(options, { "delays", "delays_ns" })
  local state = { unit = timing == "delays_ns" and "ns" or "samples", delays = {}, powers = {} }
  for i, given in ipairs(check.numbers(strength, options[strength], native.max_paths)) do
    state.delays[i], state.powers[i] = i - 1, STRENGTHS[strength](given)
  end
  if timing then state.delays = check.numbers(timing, options[timing], native.max_paths) end
  native.link({ nfft = 65536, cp = 65536, spacing = 1 }, { channel = Channel.paths(state) })
  return Channel.new(state)
end

--- No profile is this short in samples or in ns, and every one is in seconds.
local SHORTEST_PROFILE = 0.01

---@param options table
---@return Channel
function Channel.make(options)
  local channel = Channel.restore(options)
  local longest, in_ns = math.max(table.unpack(channel.delays)), channel.unit == "ns"
  if longest > 0 and longest < SHORTEST_PROFILE and not origin.frame_version() then
    check.fail(
      "%s ends at %g %s, which makes the channel flat; if that is in seconds, give delays_ns, with %g for it",
      in_ns and "delays_ns" or "delays",
      longest,
      channel.unit,
      longest * 1e9
    )
  end
  return channel
end

--- The options that make this channel again.
---@param channel Channel
---@return table
function Channel.options(channel)
  local state = Channel.state(channel)
  return { powers = state.powers, [state.unit == "ns" and "delays_ns" or "delays"] = state.delays }
end

value.expose(Channel, { "unit" })
for _, key in ipairs { "delays", "powers" } do
  Channel.fields[key] = function(state) return check.copy(state[key]) end
end

---@param state table
---@return string
function Channel.show(state)
  local rows, total = { { "path", ("delay (%s)"):format(state.unit), "power (dB)", "share" } }, 0
  for _, power in ipairs(state.powers) do
    total = total + power
  end
  for i, power in ipairs(state.powers) do
    rows[i + 1] = {
      tostring(i),
      text.number(state.delays[i], 6),
      ("%.1f"):format(10 * math.log(power, 10)),
      ("%.3f"):format(power / total),
    }
  end
  return table.concat(text.columns(rows), "\n")
end

return Channel
