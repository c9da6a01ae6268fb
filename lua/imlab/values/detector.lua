-- Users' detectors: a Lua function, a Python or Octave file, or a shared object.
local native = require "imlab.native"
local check = require "imlab.util.check"
local kind = require "imlab.own.kind"
local own_code = require "imlab.own.code"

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

---@param name string
local function check_name(name)
  for _, taken in ipairs(RESERVED) do
    if name:lower():gsub("[-_]", "") == taken:gsub("-", "") then
      check.fail('"%s" is a built-in detector; choose another name', name)
    end
  end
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
---@param program Program
---@param holder {link: Link}
---@return table
local function bind(program, holder)
  if program.process then return { adapter = batch_adapter(program.process, holder) } end
  if program.plugin then return { plugin = program.plugin } end
  local parameters = debug.getinfo(program.code, "u")
  local lacks_priors = not parameters.isvararg and parameters.nparams < 5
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
    local answer = own_code.call(program.code, y, h, n0, holder.link, prior)
    if not check.is_plain(answer) or answer.bits == nil and answer.x == nil then
      check.fail(
        "it returned %s; expected a table with x[t][n], or with bits",
        check.is_plain(answer) and "neither x nor bits" or check.describe(answer)
      )
    end
    return answer
  end
  return { adapter = adapter, place = own_code.place(program.code) }
end

return kind.define {
  name = "detector",
  entry = "detect",
  arguments = "y, h, n0, link",
  check_name = check_name,
  bind = bind,
  named = own_code.detectors,
  older_fingerprint = function(code) return native.hash(identity_in_version_1(code, {})) end,
}
