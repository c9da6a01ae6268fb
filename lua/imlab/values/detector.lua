-- Users' detectors: a Lua function, a Python or Octave file, or a shared object.
local native = require "imlab.native"
local check = require "imlab.util.check"
local own_code = require "imlab.own.code"
local text = require "imlab.util.text"
local traceback = require "imlab.workbench.traceback"
local value = require "imlab.util.value"

local Detector = value.class("detector")
value.expose(Detector, { "name" })

Detector.named = own_code.detectors

--- The names that users' detectors have never been able to take. Scripts and files may have any
--- other, such as "greedy", so there a user's detector goes before the built-in one.
local RESERVED = { "mmse-llr", "mmse", "mmse-llr-osic", "zf", "ml", "near-ml", "ml-brute" }

--- What results of version 1 hashed: a function's code and the plain values that it has captured.
---@param code function
---@param seen table<function, boolean>
---@return string
local function identity_in_version_1(code, seen)
  if seen[code] or debug.getinfo(code, "S").what == "C" then return "" end
  seen[code] = true
  -- After 33 bytes of header come two line numbers, which moving the function would change.
  local parts = {
    (string
      .dump(code, true)
      :gsub("^(" .. ("."):rep(33) .. ")[%z\1-\127]*[\128-\255][%z\1-\127]*[\128-\255]", "%1")),
  }
  for i = 1, debug.getinfo(code, "u").nups do
    local _, captured = debug.getupvalue(code, i)
    if type(captured) == "function" then
      parts[#parts + 1] = identity_in_version_1(captured, seen)
    elseif
      type(captured) == "number"
      or type(captured) == "string"
      or type(captured) == "boolean"
    then
      parts[#parts + 1] = tostring(captured)
    end
  end
  return table.concat(parts, "\0")
end

---@param name any
---@return string
local function check_name(name)
  own_code.check_name("detector", name)
  for _, taken in ipairs(RESERVED) do
    if name:lower():gsub("[-_]", "") == taken:gsub("-", "") then
      check.fail('"%s" is a built-in detector; choose another name', name)
    end
  end
  return name
end

---@param state table
---@param path string
local function open_file(state, path)
  local Process = require "imlab.own.process"
  local language = Process.LANGUAGES[(path:match("%.(%w+)$") or ""):lower()]
  if language then
    state.process = Process.new(path, language)
    state.process:start()
  else
    path = path:find("/") and path or "./" .. path
    local content = native.read(path, 64)
    state.fingerprint, state.plugin = native.hash(content), native.plugin(path, content)
  end
end

---@param name string
---@param code function|string
---@return Detector
function Detector.make(name, code)
  local state = { name = check_name(name) }
  if type(code) == "function" then
    state.code, state.drift = code, {}
    state.fingerprint_in_version_1 = native.hash(identity_in_version_1(code, {}))
  elseif type(code) == "string" then
    open_file(state, traceback.locate(code))
  else
    check.refuse(
      "the detector",
      code,
      "a function(y, h, n0, link), or the path of a .py file, a .m file or a shared object"
    )
  end
  local replaced = Detector.named[name] and Detector.process(Detector.named[name])
  if replaced then replaced:stop() end -- a link that still has it starts it again
  Detector.named[name] = Detector.new(state)
  return Detector.named[name]
end

--- The interpreter of a detector in Python or Octave.
---@param detector Detector
---@return Process?
function Detector.process(detector) return Detector.state(detector).process end

--- A hash that changes whenever the detector may decide differently.
---@param detector Detector
---@return string
function Detector.fingerprint(detector)
  local state = Detector.state(detector)
  return state.process and state.process:fingerprint() or own_code.fingerprint(state)
end

--- As code.watch.
---@param detector Detector
---@return string
---@return function?
function Detector.watch(detector)
  local state = Detector.state(detector)
  if not state.process then return own_code.watch(state) end
  return state.process:fingerprint()
end

---@param detector Detector
---@param wanted string
---@return boolean
local function has_fingerprint(detector, wanted)
  return Detector.state(detector).fingerprint_in_version_1 == wanted
    or Detector.fingerprint(detector) == wanted
end

---@param a Detector
---@param b Detector
---@return boolean
function Detector.same(a, b)
  return rawequal(a, b)
    or a.name == b.name
      and (has_fingerprint(a, Detector.fingerprint(b)) or has_fingerprint(
        b,
        Detector.fingerprint(a)
      ))
end

---@param state table
---@return table
function Detector.identity(state)
  return { state.process and state.process:fingerprint() or state.fingerprint or state.code }
end

--- The detector that a saved file names. If it is not defined here, one that says so when run.
---@param name string
---@param saved_fingerprint string
---@return Detector
function Detector.saved(name, saved_fingerprint)
  local known = Detector.named[check_name(name)]
  if known and has_fingerprint(known, saved_fingerprint) then return known end
  return Detector.new {
    name = name,
    fingerprint = saved_fingerprint,
    code = function(_, _, _, _, _)
      check.fail(
        'its code is not in the file; define it with im.detector, then use link:with{detector="%s"}',
        name
      )
    end,
  }
end

---@param process Process
---@param holder {link: Link}
---@return function
local function batch_adapter(process, holder)
  return function(y, h, n0, exposing, prior)
    local request = { y = y, h = h, n0 = n0, exposing = exposing, prior = prior }
    return require("imlab.own.batch").detect(process, holder.link, request)
  end
end

--- What native.link takes. `holder.link` must be the link by the time that it detects.
---@param detector Detector
---@param holder {link: Link}
---@return table
function Detector.binding(detector, holder)
  local state = Detector.state(detector)
  if state.process then
    return { name = state.name, adapter = batch_adapter(state.process, holder) }
  end
  local parameters = state.code and debug.getinfo(state.code, "u")
  local lacks_priors = parameters and not parameters.isvararg and parameters.nparams < 5
  ---@param y Array
  ---@param h Array
  ---@param n0 number
  ---@param prior Array?
  ---@return table
  local function adapter(y, h, n0, prior)
    if prior and lacks_priors then
      check.fail(
        "it takes no priors; define function(y, h, n0, link, prior), or set iterations = 1"
      )
    end
    local answer = own_code.call(state.code, y, h, n0, holder.link, prior)
    if not check.is_plain(answer) or answer.bits == nil and answer.x == nil then
      check.fail(
        "it returned %s; expected a table with x[t][n], or with bits",
        check.is_plain(answer) and "neither x nor bits" or check.describe(answer)
      )
    end
    return answer
  end
  return {
    name = state.name,
    plugin = state.plugin,
    adapter = adapter,
    place = state.code and own_code.place(state.code),
  }
end

---@param state table
---@return string
function Detector.show(state)
  local process = state.process
  return ('detector "%s", written in %s'):format(
    state.name,
    process and process.language.name .. " in " .. text.safe(process.path)
      or state.plugin and "C"
      or "Lua"
  )
end

return Detector
