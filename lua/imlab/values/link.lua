-- The link: an immutable, validated set of parameters.
local native = require "imlab.native"
local Channel = require "imlab.values.channel"
local Codebook = require "imlab.values.codebook"
local Detector = require "imlab.values.detector"
local Lut = require "imlab.values.lut"
local check = require "imlab.util.check"
local origin = require "imlab.files.origin"
local parts = require "imlab.values.parts"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local value = require "imlab.util.value"
local warn_of_surprises = require "imlab.values.surprises"

local Link = value.class("link")

Link.keys = {}
local optional, schemes = {}, nil
for i, parameter in ipairs(native.parameters) do
  if parameter.key == "scheme" then schemes = parameter.kinds end
  Link.keys[i], optional[parameter.key] = parameter.key, parameter.optional
end

--- The names that a parameter takes, with users' detectors and stages, as a fresh list.
---@param parameter table
---@return string[]
function Link.choices(parameter)
  local named = parts[parameter.key] and parts[parameter.key].named
  return text.append(check.copy(parameter.choices), check.sorted_keys(named or {}))
end

--- Holds the link that one piece of users' code is given. Beside other code that has options, it is
--- a copy whose `options` are that piece's alone.
---@param state table
---@param own any
---@return {link: Link}
local function holder_for(state, own)
  for key, part in pairs(parts) do
    local other = part.named and part.class.is(state.given[key]) and state.given[key]
    if other and other ~= own and next(other.options) then
      return { link = Link.new(setmetatable({ only = own }, { __index = state })) }
    end
  end
  return state
end

--- Splits the parameters into plain values and the data of users' own parts.
---@param state table
---@return table
---@return table
local function native_arguments(state)
  local given = state.given
  local values, custom = check.copy(given), {}
  for key, part in pairs(parts) do
    if part.class.is(given[key]) then
      local holder = part.named and holder_for(state, given[key]) or state
      values[key], custom[key] = nil, part.binding(given[key], holder)
    end
  end
  return values, custom
end

--- Whether the index of the scheme with this name chooses antennas.
---@param name any
---@return boolean
local function chooses_antennas(name)
  local scheme = type(name) == "string" and schemes[name:lower():gsub("[_ ]", "-")]
  return scheme and scheme.takes.lut and not scheme.takes.n
end

--- The link takes its sizes from a new table, and keeps a copy, since tables can be edited.
---@param given table
---@param changes table
local function adopt_table(given, changes)
  local of_antennas = chooses_antennas(given.scheme)
  given.lut =
    Lut.make(changes.lut, not Lut.is(changes.lut) and not of_antennas and (given.n or 4) or nil)
  given.k = changes.k or given.lut.k
  if not of_antennas then given.n = changes.n or given.lut.n end
end

--- Whether a channel takes a delay spread.
---@param channel any
---@return boolean
local function scales(channel)
  return type(channel) == "string"
    and pcall(native.link, { channel = channel, delay_spread = 1e-9 }, {})
end

---@param before table
---@param changes table
---@return table
local function merge(before, changes)
  local given = check.copy(before)
  for key, new in pairs(changes) do
    local named = parts[key] and parts[key].named
    given[key] = named and named[new] or new
    if named and check.is_plain(new) and new.name then
      given[key] = parts[key].class.by_name(new)
    end
    if new == false and (optional[key] or named and key ~= "detector") then given[key] = nil end
  end
  if type(changes.lut) == "table" or native.is_array(changes.lut) then
    adopt_table(given, changes)
  end
  if Codebook.is(changes.scheme) then given.tx = changes.tx or changes.scheme.tx or given.tx end
  if changes.channel and not changes.delay_spread and not scales(changes.channel) then
    given.delay_spread = nil
  end
  if changes.options then
    check.fail(
      'options belong to your own code, as in detector = {name = "mine", options = {bits = 8}}'
    )
  end
  if changes.label then check.text("label", changes.label, native.max_label) end
  return given
end

---@param before table
---@param changes any
---@return Link
local function build(before, changes)
  if changes ~= nil and not check.is_plain(changes) then
    check.fail("a link takes a table such as {tx=4, rx=4}, not %s", check.describe(changes))
  end
  changes = changes or {}
  local state = { given = merge(before, changes) }
  state.handle = native.link(native_arguments(state))
  state.info = state.handle:describe()
  for _, key in ipairs { "n", "k" } do
    if not state.info.takes[key] and (changes[key] or state.info[key]) ~= state.info[key] then
      local reason = state.info.n == 1 and key == "n" and "has no subblocks" or "has no other"
      check.refuse(
        key,
        changes[key],
        ('%d, since scheme "%s" %s'):format(state.info[key], state.info.scheme_name, reason)
      )
    end
  end
  state.link = Link.new(state)
  warn_of_surprises(state.info)
  return state.link
end

--- The link as C has it for frames that come from a recording.
---@param link Link
---@return LinkHandle
function Link.recorded_handle(link)
  local state = Link.state(link)
  if not state.recorded_handle then
    require("imlab.recording.band").check_estimator(link)
    local values, custom = native_arguments(state)
    state.recorded_handle = native.link(values, custom, true)
  end
  return state.recorded_handle
end

---@param parameters table?
---@return Link
function Link.make(parameters)
  return build(origin.frame_version() == 1 and { receiver_noise = "thermal" } or {}, parameters)
end

---@param changes table
---@return Link
function Link.methods:with(changes) return build(Link.state(self).given, changes) end

--- The fields that follow from the parameters.
Link.DERIVED = { "p1", "p2", "streams", "subblocks", "bits_per_frame", "efficiency", "points" }

for _, key in ipairs(text.append(check.copy(Link.DERIVED), Link.keys)) do
  Link.fields[key] = function(state)
    if state.info[key] == nil then return state.given[key] end
    return state.info[key]
  end
end

---@param state table
---@return Codebook
function Link.fields.codebook(state)
  if Codebook.is(state.given.scheme) then return state.given.scheme end
  state.codebook = state.codebook or Codebook.of_link(state.handle, state.info.p1)
  return state.codebook
end

---@param state table
---@return Lut?
function Link.fields.table(state)
  if Codebook.is(state.given.scheme) then return nil end
  state.table = state.table or Lut.of_link(state.handle)
  return Lut.as_used_by(Lut.make(state.table), state.info)
end

---@param state table
---@return string|Lut
function Link.fields.lut(state) return state.info.lut or Lut.make(state.given.lut) end

local CODE_KEYS = {}
for _, key in ipairs(check.sorted_keys(parts)) do
  if parts[key].named then
    CODE_KEYS[#CODE_KEYS + 1] = key
    Link.fields[key] = function(state) return state.info[key] or state.given[key].name end
  end
end

--- Those of the code that is given this link. Elsewhere, those of all its code, the detector's first.
---@param state table
---@return Options
function Link.fields.options(state)
  if state.only then return state.only.options end
  local found = {}
  for _, key in ipairs(CODE_KEYS) do
    for name, given in
      pairs(parts[key].class.is(state.given[key]) and state.given[key].options or {})
    do
      if found[name] == nil then found[name] = given end
    end
  end
  return found
end

---@param snr number
---@return number
function Link.methods:n0(snr) return Link.state(self).handle:n0(check.snr(snr)) end

--- Es/N0 at this Eb/N0, without the last digits that going there and back would leave.
---@param link Link
---@param snr number
---@return number
function Link.esn0(link, snr)
  local esn0 = math.floor((snr + Link.state(link).info.esn0_offset) * 1e12 + 0.5) / 1e12
  return math.tointeger(esn0) or esn0
end

--- The Eb/N0 of a value on either axis.
---@param link Link
---@param axis Axis
---@param given any
---@return number
function Link.snr(link, axis, given)
  if axis == "snr" then return check.snr(given) end
  local offset = Link.state(link).info.esn0_offset
  return check.number(axis, given, native.min_snr + offset, native.max_snr + offset) - offset
end

--- Gives a point both SNRs, from its value on the axis that was asked for.
---@param link Link
---@param point table
---@param axis Axis
---@param given number
---@return table
function Link.place_point(link, point, axis, given)
  point.snr, point.axis = Link.snr(link, axis, given), axis == "esn0" and axis or nil
  point.esn0 = point.axis and (math.tointeger(given) or given) or Link.esn0(link, point.snr)
  return point
end

---@param scores number[]|Array
---@return integer[]
function Link.methods:best_pattern(scores)
  local handle = Link.state(self).handle
  return handle:pattern(handle:best_index(scores))
end

Link.ENGINES = { "fast", "reference" }

--- What native functions take for an engine: false for the reference one.
---@param engine any
---@return string|boolean
function Link.isa_of(engine)
  return check.choice("engine", engine, Link.ENGINES) == "fast" and (settings.isa or true)
end

Link.detect_keys = { "y", "h", "n0", "soft", "prior", "engine" }

---@param options table
---@return table
function Link.methods:detect(options)
  local handle = Link.state(self).handle
  options = check.options("link:detect", options, Link.detect_keys)
  return native.detect(
    handle,
    options.y,
    options.h,
    check.number("n0", options.n0, 0, 1e60),
    check.flag("soft", options.soft),
    Link.isa_of(options.engine or "reference"),
    options.prior
  )
end

---@param options table
---@return Frame
function Link.methods:frame(options)
  Link.state(self)
  return require("imlab.values.frame").make(self, options)
end

---@param path string
---@param options table?
function Link.methods:transmit(path, options)
  require("imlab.recording.transmit").run(Link.state(self).link, path, options)
end

--- A parameter as plain data, for files and for comparing links.
---@param link Link
---@param key string
---@return any
local function plain_parameter(link, key)
  local state = Link.state(link)
  local given = state.given[key]
  if state.info[key] ~= nil or given == nil then return state.info[key] end
  return parts[key].to_plain(given)
end

--- All parameters as plain data. Those that follow others unless set, such as `used`, are left out.
---@param link Link
---@return table
function Link.to_plain(link)
  local plain = {}
  for _, key in ipairs(Link.keys) do
    if not optional[key] or Link.state(link).given[key] then
      plain[key] = plain_parameter(link, key)
    end
  end
  return plain
end

---@param plain table
---@return Link
function Link.from_plain(plain)
  local given = check.copy(check.options("the link", plain, Link.keys))
  for key, part in pairs(parts) do
    if type(given[key]) == "table" then given[key] = part.from_plain(given[key]) end
  end
  local before = { detector = given.detector } -- so that no user's detector of its name stands in
  given.detector = nil
  return build(before, given)
end

---@param a any
---@param b any
---@return boolean
local function same(a, b)
  if type(a) ~= "table" or type(b) ~= "table" or rawequal(a, b) then return a == b end
  for key in pairs(a) do
    if not same(a[key], b[key]) then return false end
  end
  return #a == #b
end

--- The user's code that the link has, by their parameters.
---@param link Link
---@return table<string, Detector|Stage>
function Link.own_code(link)
  local given, found = Link.state(link).given, {}
  for key, part in pairs(parts) do
    found[key] = part.named and part.class.is(given[key]) and given[key] or nil
  end
  return found
end

---@param link Link
---@return boolean
function Link.has_own_stage(link) return link.tx_stage ~= "none" or link.rx_stage ~= "none" end

--- Whether a user's code runs before the detector, so that each frame has its own noise.
---@param link Link
---@return boolean
function Link.follows_own_code(link)
  local own = Link.own_code(link)
  return Link.has_own_stage(link) or own.estimator ~= nil or own.equalizer ~= nil
end

--- Whether the receiver has the true H.
---@param link Link
---@return boolean
function Link.knows_h(link) return Link.state(link).info.knows_h end

--- The user's own detector, if the link has one.
---@param link Link
---@return Detector?
function Link.own_detector(link)
  local detector = Link.state(link).given.detector
  return Detector.is(detector) and detector or nil
end

--- The interpreter of the link's detector, if that is in Python or Octave.
---@param link Link
---@return Process?
function Link.own_process(link)
  return Link.own_detector(link) and Detector.program(Link.own_detector(link)).process
end

--- The interpreters of all the code in Python or Octave that these links have, each once.
---@param ... Link
---@return Process[]
function Link.processes(...)
  local found = {}
  for _, link in ipairs { ... } do
    local code = Link.own_code(link)
    for _, key in ipairs(check.sorted_keys(code)) do
      local process = parts[key].class.program(code[key]).process
      if not check.position(process, found) then found[#found + 1] = process end
    end
  end
  return found
end

---@param a Link
---@param b Link
---@param key string
---@return boolean
local function same_parameter(a, b, key)
  local class = parts[key] and parts[key].named and parts[key].class
  local first, second = Link.state(a).given[key], Link.state(b).given[key]
  if class and class.is(first) and class.is(second) then return class.same(first, second) end
  if key == "channel" and Channel.is(a.channel) and Channel.is(b.channel) then
    return same(Channel.essence(a.channel), Channel.essence(b.channel))
  end
  return same(plain_parameter(a, key), plain_parameter(b, key))
end

--- Whether a parameter has any bearing on the link's numbers.
---@param link Link
---@param key string
---@return boolean
function Link.matters(link, key)
  local info = Link.state(link).info
  return key ~= "label"
    and (key ~= "receiver_noise" or info.extra_noise)
    and (key ~= "list" or info.has_list)
    and (key ~= "chirp" or info.has_chirp)
    and (key ~= "doppler_model" or info.doppler > 0)
end

--- The first parameter that matters in which two links differ.
---@param a Link
---@param b Link
---@return string?
function Link.difference(a, b)
  for _, key in ipairs(Link.keys) do
    if Link.matters(a, key) and Link.matters(b, key) and not same_parameter(a, b, key) then
      return key
    end
  end
end

--- The links' labels. A label that link:with has handed on to another link gets what differs added.
---@param links Link[]
---@param given string[]? in the place of the links' own
---@return string[]
function Link.distinct_labels(links, given)
  local labels, owners = {}, {}
  for i, link in ipairs(links) do
    local label = given and given[i] or link.label
    while owners[label] and owners[label] ~= link do
      local key = Link.difference(owners[label], link)
      label = ("%s, %s=%s"):format(label, key, Link.brief(link, key))
    end
    labels[i], owners[label] = label, link
  end
  return labels
end

---@param a any
---@param b any
---@return boolean
function Link.meta.__eq(a, b) return Link.is(a) and Link.is(b) and not Link.difference(a, b) end

---@param link Link
---@return function
function Link.meta.__pairs(link)
  local position = 0
  return function()
    repeat
      position = position + 1
    until not Link.keys[position] or link[Link.keys[position]] ~= nil
    if Link.keys[position] then return Link.keys[position], link[Link.keys[position]] end
  end
end

--- A parameter in one word.
---@param link Link
---@param key string
---@return string
function Link.brief(link, key)
  local own = Link.own_code(link)[key]
  if own then return parts[key].class.title(own) end
  if key == "scheme" then return Link.state(link).info.scheme_name end
  local plain = plain_parameter(link, key)
  if type(plain) == "table" then return "own" end
  return type(plain) == "number" and text.number(plain, 6)
    or plain == nil and "none"
    or text.safe(tostring(plain))
end

--- Whether a parameter has a say in this link's scheme.
---@param link Link
---@param key string
---@return boolean
function Link.takes(link, key) return Link.state(link).info.takes[key] ~= false end

--- Whether a parameter is as a link has it when nothing else is said.
---@param link Link
---@param parameter table
---@return boolean
function Link.is_default(link, parameter)
  if parameter.optional then return Link.state(link).given[parameter.key] == nil end
  return Link.brief(link, parameter.key) == parameter.default
end

---@param state table
---@return string
function Link.show(state) return require("imlab.reports.link").summary(state.link) end

---@param state table
---@return table
function Link.identity(state) return state.given end

---@param _ table
---@param key any
function Link.assign(_, key)
  check.fail("a link cannot be changed; link:with{%s=...} gives a changed copy", key)
end

return Link
