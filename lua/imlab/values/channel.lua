-- A user's own channel: a power delay profile, or a set of draws.
local native = require "imlab.native"
local check = require "imlab.util.check"
local draws = require "imlab.values.draws"
local origin = require "imlab.files.origin"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local Channel = value.class("channel")

local STRENGTHS = {
  powers = function(power) return power end,
  powers_db = function(decibels) return 10 ^ (decibels / 10) end,
  amplitudes = function(amplitude) return amplitude ^ 2 end,
}
local PROFILE_KEYS = { "powers", "powers_db", "amplitudes", "delays", "delays_ns" }
Channel.keys = text.append(check.copy(PROFILE_KEYS), draws.keys)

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
  return {
    delays = delays,
    powers = state.powers,
    seconds = state.unit == "ns" or nil,
    draws = state.draws,
  }
end

--- Completes a channel whose powers are known. A set of responses has no paths.
---@param state table
---@param options table
---@return Channel
local function with_delays(state, options)
  local timing = only_one_of(options, { "delays", "delays_ns" })
  if timing and not state.powers[1] then check.fail("%s is for taps, not for responses", timing) end
  state.unit, state.delays = timing == "delays_ns" and "ns" or "samples", {}
  for i = 1, #state.powers do
    state.delays[i] = i - 1
  end
  if timing then state.delays = check.numbers(timing, options[timing], native.max_paths) end
  if state.draws and #state.delays ~= #state.powers then
    check.fail(
      "%s has %s, and the draws have %s",
      timing,
      text.count(#state.delays, "value"),
      text.count(#state.powers, "tap")
    )
  end
  local paths = Channel.paths(state)
  paths.draws = nil
  if state.powers[1] then
    native.link({ nfft = 65536, cp = 65536, spacing = 1 }, { channel = paths })
  end
  return Channel.new(state)
end

---@param set Draws
---@param options table
---@return Channel
local function of_draws(set, options)
  local powers = {}
  if set.unit then
    only_one_of(options, { "delays", "delays_ns" })
    return Channel.new { draws = set, powers = powers, delays = {}, unit = set.unit }
  end
  for i = 1, set.of == "taps" and math.min(set.length, native.max_paths) or 0 do
    powers[i] = set.powers and set.powers[i] or 1
  end
  return with_delays({ draws = set, powers = powers }, options)
end

---@param options table
---@return Channel
local function from_options(options)
  options = check.options("im.channel", options, Channel.keys)
  local kind = only_one_of(options, { "powers", "powers_db", "amplitudes", "taps", "responses" })
    or check.fail(
      "im.channel needs powers, powers_db or amplitudes, as in im.channel{powers={1, 0.5}}, or taps or responses"
    )
  if not STRENGTHS[kind] then return of_draws(draws.make(kind, options), options) end
  check.options("a delay profile", options, PROFILE_KEYS)
  local powers = {}
  for i, given in ipairs(check.numbers(kind, options[kind], native.max_paths)) do
    powers[i] = STRENGTHS[kind](given)
  end
  return with_delays({ powers = powers }, options)
end

--- Any channel that a file may hold.
---@param plain table
---@return Channel
function Channel.from_plain(plain)
  if plain.draws ~= nil then return of_draws(draws.from_plain(plain.draws), plain) end
  return from_options(check.options("im.channel", plain, PROFILE_KEYS))
end

--- No profile is this short in samples or in ns, and every one is in seconds.
local SHORTEST_PROFILE = 0.01

---@param options table
---@return Channel
function Channel.make(options)
  local channel = from_options(options)
  local longest, in_ns = math.max(0, table.unpack(channel.delays)), channel.unit == "ns"
  local set = Channel.state(channel).draws
  if set and set.delays then longest = set.delays.re:max() end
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

---@param state table
---@param fields table
---@return table
local function beside_delays(state, fields)
  if state.delays[1] then fields[state.unit == "ns" and "delays_ns" or "delays"] = state.delays end
  return fields
end

--- For a saved result, which names a set of draws but does not hold it.
---@param channel Channel
---@return table
function Channel.to_plain(channel)
  local state = Channel.state(channel)
  return beside_delays(
    state,
    state.draws and { draws = draws.to_plain(state.draws) } or { powers = state.powers }
  )
end

--- What makes it the channel that it is, wherever its draws came from.
---@param channel Channel
---@return table
function Channel.essence(channel)
  local state = Channel.state(channel)
  local set = state.draws
  return set and beside_delays(state, { draws = set.fingerprint, normalise = set.normalise or false })
    or Channel.to_plain(channel)
end

--- The options that make this channel again.
---@param channel Channel
---@return table
function Channel.options(channel)
  local state = Channel.state(channel)
  local set = state.draws
  if not set then return Channel.to_plain(channel) end
  return beside_delays(state, check.copy(set.source or draws.inline(set)))
end

---@param state table
---@return table
function Channel.identity(state)
  return state.draws and { state.draws.fingerprint, state.delays, state.unit } or state
end

---@param state table
---@return integer?
function Channel.fields.draws(state) return state.draws and state.draws.count end

value.expose(Channel, { "unit" })
for _, key in ipairs { "delays", "powers" } do
  Channel.fields[key] = function(state) return check.copy(state[key]) end
end

---@param state table
---@return string
local function show_paths(state)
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

---@param state table
---@return string
function Channel.show(state)
  local set = state.draws
  if not set then return show_paths(state) end
  local heading = draws.describe(set)
    .. (set.source and ", from " .. text.safe(tostring(set.source[set.of])) or "")
  if not set.values then return heading .. "; their values are not here" end
  if set.unit then return ("%s; each draw has delays of its own, in %s"):format(heading, set.unit) end
  return heading .. (set.of == "taps" and "\n" .. show_paths(state) or "")
end

return Channel
