-- Tab completion. It looks names up, and never runs what has been typed.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local keys_for = require "imlab.help.keys"
local scope = require "imlab.workbench.scope"
local value = require "imlab.util.value"

--- What may stand in the string that begins at the end of `before`.
---@param before string
---@return string[]
local function strings_after(before)
  local key, callee = before:match("([%w_]+)%s*=%s*$"), before:match("([%w_]+)%s*%(?%s*$")
  for _, parameter in ipairs(native.parameters) do
    if parameter.key == key and parameter.choices then return Link.choices(parameter) end
  end
  local style = require "imlab.plot.style"
  if callee == "help" then return require("imlab.help").names() end
  if before:find("theory%s*%(") then return native.theory_kinds end
  return ({
    run = native.stages,
    show = { "parameters", table.unpack(Frame.signal_names) },
    engine = Link.ENGINES,
    axis = {
      "snr",
      "esn0",
      table.unpack(require("imlab.plot.against").numeric_keys { Link.make() }),
    },
    preset = style.PRESETS,
    legend = style.LEGENDS,
    colour = style.names(style.COLOURS),
    marker = style.names(style.MARKERS),
    dash = style.names(style.DASHES),
    close = require("imlab.plot.window").list(),
    plot = key and require("imlab.plot").MODES or require("imlab.plot.signals").all_kinds,
  })[key or callee] or {}
end

--- Follows a path such as r[1].link.
---@param path string
---@return any
local function resolve(path)
  local object = scope.environment
  for key in path:gmatch("[%w_]+") do
    object = object[tonumber(key) or key]
  end
  return object
end

---@param curve Curve
---@param methods boolean
---@return string[]
local function curve_members(curve, methods)
  if methods then return check.sorted_keys(require("imlab.values.result").Curve) end
  local names = check.sorted_keys(curve)
  for _, key in ipairs(check.sorted_keys(curve[1] or {})) do
    names[#names + 1] = type(curve[1][key]) == "number" and key or nil
  end
  return names
end

---@param object any
---@param methods boolean
---@return string[]
local function members(object, methods)
  if value.names(object) then return value.names(object, methods) end
  if native.is_array(object) then
    return methods and check.sorted_keys(native.array_methods) or { "re", "im", "shape" }
  end
  if getmetatable(object) == "curve" then return curve_members(object, methods) end
  local meta = debug.getmetatable(object)
  local inherited = meta and type(meta.__index) == "table" and check.sorted_keys(meta.__index) or {}
  if methods and inherited[1] then return inherited end
  return type(object) == "table" and check.sorted_keys(object) or {}
end

--- The function whose table argument is open at the end of `before`.
---@param before string
---@return string?
local function open_call(before)
  return before:gsub("%b{}", ""):gsub("%b()", ""):match("([%w_.:]+)%s*%(?[^{(]*{[^{]*$")
end

---@param before string
---@return string[]
local function candidates(before)
  local unquoted = before:gsub('%b""', "_"):gsub("%b''", "_")
  if unquoted:find("[\"']") then
    local outside, inside = before:match("^(.*)[\"']([^\"']*)$")
    local names = {}
    for _, name in ipairs(strings_after(outside)) do
      if name:sub(1, #inside) == inside then names[#names + 1] = name:sub(#inside + 1) end
    end
    return names
  end
  local path, separator = before:match("([%a_][%w_.%[%]]*)([.:])$")
  if path then return members(resolve(path), separator == ":") end
  local callee = before:find("[{,]%s*$") and open_call(unquoted)
  local names = {}
  for i, key in ipairs(callee and keys_for(callee) or {}) do
    names[i] = key .. "="
  end
  return names
end

--- The completions of `word`, which follows `before` on the line.
---@param before string
---@param word string
---@return string[]
return function(before, word)
  local matches = {}
  local wants_name = not before:find("[.:]$")
    and not before:gsub('%b""', ""):gsub("%b''", ""):find("[\"']")
  for _, names in ipairs { candidates(before), wants_name and scope.names() or {} } do
    for _, name in ipairs(names) do
      if name:sub(1, #word) == word then matches[#matches + 1] = name end
    end
    if matches[1] then break end
  end
  return matches
end
