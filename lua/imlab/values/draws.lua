-- A set of a user's own channel draws, from an array or a file.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local draws = {}

---@class Draws
---@field of "taps"|"responses"
---@field count integer
---@field rx integer
---@field tx integer
---@field length integer the taps or subcarriers
---@field fingerprint string of the values
---@field normalise "set"|"each"|false how a link scales them on its own subcarriers
---@field values Array? nil where a saved result names a file that is gone
---@field powers Array? the mean power of each tap or subcarrier
---@field unit "samples"|"ns"? in which its delays were given, if each draw has its own
---@field delays Array? those, [draw][tap] or [draw][r][t][tap], in that unit
---@field source table? the options that read them from their file

draws.keys = { "taps", "responses", "axes", "variable", "normalise", "fft_order", "fingerprint" }

local ORDERS = { taps = { "draw", "r", "t", "tap" }, responses = { "draw", "k", "r", "t" } }
local OTHER_NAMES = { frame = "draw", rx = "r", tx = "t", path = "tap", subcarrier = "k" }
local TIMINGS = { delays = "samples", delays_ns = "ns" }
local SIZES = { "count", "rx", "tx", "length" }

--- The sets that are in memory, so that a saved result finds its own.
---@type table<string, Draws>
local by_fingerprint = setmetatable({}, { __mode = "v" })

---@param of string
---@param axes any
---@return string[]
local function read_axes(of, axes)
  local names, allowed =
    {}, ('the array\'s axes in their order, from "%s"'):format(table.concat(ORDERS[of], " "))
  for word in (type(axes) == "string" and axes:lower() or "?"):gmatch("[^%s,%[%]]+") do
    word = OTHER_NAMES[word] or word
    if not check.position(word, ORDERS[of]) or check.position(word, names) then
      check.refuse("axes", axes, allowed)
    end
    names[#names + 1] = word
  end
  return names[1] and names or check.refuse("axes", axes, allowed)
end

--- Without `axes`, only what cannot be read another way is taken: all four axes, or one draw's one.
---@param of string
---@param sizes integer[]
---@return string[]
local function default_axes(of, sizes)
  if #sizes == 4 then return ORDERS[of] end
  if #sizes == 1 then return { of == "taps" and "tap" or "k" } end
  return check.fail(
    'the array is %s; say which axes it has, as in axes="%s"',
    table.concat(sizes, " x "),
    #sizes == 2 and (of == "taps" and "draw tap" or "draw k") or table.concat(ORDERS[of], " ", 2)
  )
end

---@param of string
---@param options table
---@param axes string[]?
---@return Array
local function read_array(of, options, axes)
  local given = options[of]
  if type(given) == "string" then
    given = require("imlab.files").load_array(given, options.variable)
  elseif options.variable ~= nil then
    check.fail("variable chooses an array in a file, and %s is no file's name", of)
  elseif check.is_plain(given) then
    given = native.array(given, axes and #axes or type(given[1]) == "number" and 1 or 4, of)
  end
  if not native.is_array(given) or #given.shape == 0 then
    check.refuse(of, given, "an array, or the name of a .npy, .npz, .mat or .h5 file")
  end
  return given
end

--- The array with four axes, and where each of ours is among them. MATLAB drops last axes of length
--- 1, and gives a vector two.
---@param of string
---@param given Array
---@param axes string[]
---@return Array
---@return integer[]
local function with_four_axes(of, given, axes)
  local sizes, order = given.shape, {}
  for i = #sizes, 1, -1 do
    if #sizes > #axes and sizes[i] == 1 then table.remove(sizes, i) end
  end
  if #sizes > #axes then
    check.fail("the array is %s, but axes names only %d", table.concat(given.shape, " x "), #axes)
  end
  axes = check.copy(axes)
  for i, name in ipairs(ORDERS[of]) do
    if not check.position(name, axes) then axes[#axes + 1] = name end
    sizes[i], order[i] = sizes[i] or 1, check.position(name, axes)
  end
  return given:reshape(table.unpack(sizes)), order
end

---@param set Draws
---@return string
function draws.describe(set)
  return ("%s of %s, for tx = %d, rx = %d"):format(
    text.count(set.count, "draw"),
    text.count(set.length, set.of == "taps" and "tap" or "subcarrier"),
    set.tx,
    set.rx
  )
end

---@param set Draws
---@param axes string[]
local function check_sizes(set, axes)
  local longest = set.of == "taps" and native.max_paths or native.max_nfft
  if set.tx > native.max_tx or set.rx > native.max_rx or set.length > longest then
    check.fail(
      'with the axes "%s" it has %s, and the limits are %d, %d and %d; give their true order as axes',
      table.concat(axes, " "),
      draws.describe(set),
      longest,
      native.max_tx,
      native.max_rx
    )
  end
end

--- The fast engine works in single precision, and Eb/N0 takes H to have unit power.
---@param set Draws
local function check_power(set)
  local power = set.of == "taps" and set.powers:sum() or set.powers:max()
  if power < 1e-6 or power > 1e6 then
    check.fail(
      "its power is %.3g, and normalise=false takes 1e-6 to 1e6; leave that out, to scale it to 1",
      power
    )
  end
end

---@param given any
---@return "set"|"each"|false
local function read_scaling(given)
  if given == nil or given == true then return "set" end
  if given == false or given == "set" or given == "each" then return given end
  return check.refuse("normalise", given, '"set", "each" or false')
end

---@param set Draws
---@return string
local function fingerprint_of(set)
  local timing = set.unit and set.unit .. native.hash(set.delays) or ""
  return native.hash(set.of .. table.concat(set.values.shape, " ") .. native.hash(set.values) .. timing)
end

---@param set Draws
---@param empty integer
local function warn_of_empty_draws(set, empty)
  local words = "warning: %d of the channel's %d draws are all 0, as for places without a path. "
    .. "They put a floor of about %.2g under the BER; leave them out if that is not meant"
  if empty > 0 then text.warn(words, empty, set.count, empty / set.count / 2) end
end

--- Networks store a complex number as a last axis of two reals.
---@param given Array
---@return boolean
local function may_hold_pairs(given)
  return #given.shape > 1 and given.shape[#given.shape] == 2 and given.im:abs():max() == 0
end

local PAIRS_ADVICE = "if it is (re, im), make the array complex first, in NumPy as a[..., 0] + 1j * a[..., 1]"

--- The option that gives each draw delays of its own, and those as an array.
---@param options table
---@return string?
---@return Array?
local function own_delays(options)
  for key in pairs(TIMINGS) do
    local given, rank = options[key], 0
    local inner = given
    while check.is_plain(inner) and rank < 5 do
      inner, rank = inner[1], rank + 1
    end
    rank = rank + (native.is_array(inner) and #inner.shape or 0)
    if rank > 1 then return key, native.array(given, rank, key) end
  end
end

--- Delays in the order of the taps' own axes, with or without those of the antennas, as [draw][r][t][tap].
---@param key string
---@param given Array
---@param whole Array the taps, with four axes
---@param order integer[]
---@return Array
local function arrange_delays(key, given, whole, order)
  local by_pair, by_draw = whole.shape, whole.shape
  by_draw[order[2]], by_draw[order[3]] = 1, 1
  local squeezed = require("imlab.values.array").squeezed
  local sizes = squeezed(given.shape) == squeezed(by_draw) and by_draw
    or squeezed(given.shape) == squeezed(by_pair) and by_pair
  if not sizes or not native.is_real(given) then
    check.fail(
      "%s is %s; use one list for all draws, or real values that are %s, for each draw, "
        .. "or %s, like the taps; axes of length 1 may be left out",
      key,
      table.concat(given.shape, " x "),
      table.concat(by_draw, " x "),
      table.concat(by_pair, " x ")
    )
  end
  local delays = given:reshape(table.unpack(sizes))
  if delays:abs():max() == 0 then return native.zeros(sizes[order[1]], sizes[order[4]]) end
  return (native.arrange_draws(delays, order, false, false, false))
end

---@param of string
---@param options table
---@return Draws
local function arrange(of, options)
  local axes = options.axes ~= nil and read_axes(of, options.axes) or nil
  local set = { of = of, normalise = read_scaling(options.normalise) }
  if check.flag("fft_order", options.fft_order) and of == "taps" then
    check.fail("fft_order is for responses, not for taps")
  end
  local given = read_array(of, options, axes)
  if axes and #given.shape == #axes + 1 and may_hold_pairs(given) then
    check.fail("axes does not name the array's last axis, of two real numbers; %s", PAIRS_ADVICE)
  end
  axes = axes or default_axes(of, given.shape)
  local whole, order = with_four_axes(of, given, axes)
  local key, delays = own_delays(options)
  if key and of == "taps" then
    set.unit, set.delays = TIMINGS[key], arrange_delays(key, delays, whole, order)
  end
  local empty
  local function take(normalise)
    set.values, set.powers, empty =
      native.arrange_draws(whole, order, of == "responses", options.fft_order, normalise)
    set.fingerprint = fingerprint_of(set)
  end
  -- A frame script holds values that are scaled already. Scaling again would move their last digits.
  if options.fingerprint ~= nil then take(false) end
  if not set.values or set.fingerprint ~= options.fingerprint then take(set.normalise) end
  for i, size in ipairs(of == "taps" and SIZES or { "count", "length", "rx", "tx" }) do
    set[size] = set.values.shape[i]
  end
  check_sizes(set, axes)
  check_power(set)
  warn_of_empty_draws(set, empty)
  if options.axes == nil and options.fingerprint == nil and may_hold_pairs(given) then
    text.warn(
      "warning: the channel is real, and its last axis of two is taken as %s; %s. Giving axes silences this",
      of == "taps" and "two taps" or "tx = 2",
      PAIRS_ADVICE
    )
  end
  return set
end

---@param of "taps"|"responses"
---@param options table
---@return Draws
function draws.make(of, options)
  local source = {}
  for _, key in ipairs(draws.keys) do
    source[key] = options[key]
  end
  local timing, delays = own_delays(options)
  if timing then source[timing] = native.is_real(delays) and delays:table() or delays end
  local is_file = type(source[of]) == "string"
  if is_file then source[of] = require("imlab.workbench.traceback").locate(source[of]) end
  local set = check.within(
    "cannot take the " .. of .. (is_file and " of " .. source[of] or ""),
    arrange,
    of,
    source
  )
  if source.fingerprint ~= nil and source.fingerprint ~= set.fingerprint then
    check.fail(
      "%s has changed since this was saved; drop fingerprint to take it as it is",
      is_file and source[of] or "the array"
    )
  end
  source.fingerprint, set.source = set.fingerprint, is_file and source or nil
  by_fingerprint[set.fingerprint] = set
  return set
end

--- The options that make a set again without its file.
---@param set Draws
---@return table
function draws.inline(set)
  local options = { [set.of] = set.values, normalise = set.normalise, fingerprint = set.fingerprint }
  options[set.unit == "ns" and "delays_ns" or "delays"] = set.delays and set.delays.re
  return options
end

--- All but the values.
---@param set Draws
---@return table
function draws.to_plain(set)
  local plain = check.copy(set)
  plain.values, plain.powers, plain.delays = nil, nil, nil
  return plain
end

--- With the values if they are in memory or still in their file, and else without.
---@param plain any
---@return Draws
function draws.from_plain(plain)
  check.options("the draws", plain, text.append({ "of", "fingerprint", "source", "normalise", "unit" }, SIZES))
  local set = {
    of = check.choice("of", plain.of, { "taps", "responses" }),
    fingerprint = check.text("fingerprint", plain.fingerprint),
    unit = plain.unit and check.choice("unit", plain.unit, { "samples", "ns" }),
  }
  for _, key in ipairs(SIZES) do
    set[key] = check.integer(key, plain[key], 1, 1 << 24)
  end
  if plain.source ~= nil then
    local keys = text.append(check.sorted_keys(TIMINGS), draws.keys)
    set.source = check.copy(check.options("the draws' source", plain.source, keys))
    set.source.fingerprint = set.fingerprint
  end
  local found = by_fingerprint[set.fingerprint]
  if not found and set.source then
    local is_there, read = pcall(draws.make, set.of, set.source)
    found = is_there and read or nil
  end
  -- Files before version 5 do not say how the set is scaled, except through its source.
  if plain.normalise ~= nil or set.source then
    set.normalise = read_scaling((plain.normalise ~= nil and plain or set.source).normalise)
  end
  if found and set.normalise ~= nil and set.normalise ~= found.normalise then
    found = check.copy(found)
    found.normalise, found.source = set.normalise, set.source
  end
  return found or set
end

return draws
