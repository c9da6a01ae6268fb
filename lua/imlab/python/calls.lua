-- A call from Python, with its arguments and keywords, as the call that Lua would make.
local native = require "imlab.native"
local catalogue = require "imlab.python.catalogue"
local check = require "imlab.util.check"
local im = require "imlab.im"
local places = require "imlab.python.places"
local wire = require "imlab.own.wire"

local calls = {}

--- Python's current folder.
---@type string?
calls.folder = nil

--- Here None unsets a parameter or a signal, as false does in Lua. Elsewhere it is as good as absent.
local UNSETS = { ["link:with"] = true, ["frame:set"] = true }

--- The parameters with a path that imlab opens again later, when Python may be in another folder.
local KEPT_PATHS = { ["function"] = true, ["im.receive path"] = true }

---@class PythonCall
---@field arguments any[] false stands for None
---@field keywords table<string, any>
---@field nones (string|integer)[] the keywords, and the arguments by number, that were None

---@param given any
---@return boolean
local function is_dict(given) return check.is_plain(given) and given[1] == nil end

---@param given any
---@return boolean
local function is_numbers(given)
  local first = check.is_plain(given) and given[1] or given
  return native.is_array(first) or check.is_plain(given) and type(first) == "number"
end

--- A panel of im.figure is a list of curves, and then perhaps a dict of its options.
---@param panel any
---@return any
local function with_options(panel)
  if not (check.is_plain(panel) and getmetatable(panel[1]) and is_dict(panel[#panel])) then return panel end
  for key, option in pairs(table.remove(panel)) do
    panel[key] = option
  end
  return panel
end

--- The one table of a function such as im.sweep. One list may stand for all the listed values.
---@param listed any[]
---@param options table
---@return table
local function one_table(listed, options)
  local first = listed[1]
  if #listed == 1 and check.is_plain(first) and not check.sorted_keys(first)[1] then listed = first end
  return table.move(listed, 1, #listed, 1, options)
end

--- The functions that also have another form than their signature. Each takes what is listed, and the options.
---@type table<string, fun(listed: any[], options: table): ...>
local FORMS = {}

FORMS["im.plot"] = function(listed, options)
  if not is_numbers(listed[1]) then return im.plot(one_table(listed, options)) end
  if #listed > 2 then check.fail("im.plot takes y, or x and y, and then options by name") end
  return im.plot(listed[1], listed[2] or options, listed[2] and options)
end

FORMS["im.figure"] = function(listed, options)
  for i, panel in ipairs(listed) do
    listed[i] = with_options(panel)
  end
  return im.figure(one_table(listed, options))
end

FORMS["im.constellation"] = function(listed, options)
  return im.constellation(#listed == 1 and listed[1] or listed, options)
end

FORMS["im.complexity"] = function(listed, options)
  local is_alone = #listed == 1 and not check.is_plain(listed[1]) and not next(options)
  return im.complexity(is_alone and listed[1] or one_table(listed, options))
end

FORMS["im.lut"] = function(listed, options)
  local only = #listed == 1 and listed[1]
  local is_whole = only and not (check.is_plain(only) and type(only[1]) == "number")
  local n = check.options("im.lut", options, { "n" }).n
  return im.lut(places.rows(is_whole and only or listed, n), n)
end

--- Its arrays keep their single precision, and may have five axes.
---@param link Link
---@param options table
---@return function
local function batches(link, options)
  return require("imlab.measure.batches").converted(
    link,
    options,
    function(column, pieces) return wire.packed(column.type, column.sizes, pieces) end
  )
end

--- Gives the arguments that go by their place the names of the signature. Returns the others.
---@param signature Signature
---@param call PythonCall
---@return any[]
local function name_arguments(signature, call)
  local named, rest, arguments = call.keywords, {}, call.arguments
  local last = arguments[#arguments]
  local is_beyond = #arguments > #signature.places or signature.is_table
  if is_beyond and not signature.rest and is_dict(last) then -- options in a dict, as Lua has them
    for key, option in pairs(table.remove(arguments)) do
      if named[key] == nil then named[key] = option end
    end
  end
  for i, given in ipairs(arguments) do
    local name = signature.places[i]
    if name and named[name] ~= nil then check.fail("%s got %s twice", signature.name, name) end
    if not name and not signature.rest then
      local words = "%s takes %d arguments by their place, not %d; give the others by name"
      check.fail(words, catalogue.in_python(signature.name), #signature.places, #arguments)
    end
    if not name then
      rest[#rest + 1] = given
    elseif not check.position(i, call.nones) then
      named[name] = given
    end
  end
  for _, key in ipairs(UNSETS[signature.name] and call.nones or {}) do
    if type(key) == "string" then named[key] = false end
  end
  return rest
end

--- The arguments of a function that takes them in parentheses.
---@param signature Signature
---@param named table<string, any>
---@param rest any[]
---@return table
local function in_order(signature, named, rest)
  local list, count = {}, 0
  for i, name in ipairs(signature.places) do
    list[i], named[name] = named[name], nil
    local is_kept = KEPT_PATHS[name] or KEPT_PATHS[signature.name .. " " .. name]
    if is_kept and type(list[i]) == "string" and not list[i]:find("^/") then
      list[i] = (calls.folder or ".") .. "/" .. list[i]
    end
    count = list[i] ~= nil and i or count
  end
  if rest[1] ~= nil then count = #signature.places + #rest end
  table.move(rest, 1, #rest, #signature.places + 1, list)
  if next(named) and not signature.takes_options then
    local key, name = check.sorted_keys(named)[1], catalogue.in_python(signature.name)
    local known = signature.places[1] and table.concat(signature.places, ", ") or "none"
    check.fail('%s has no parameter "%s"%s; it has %s', name, key, check.hint(key, signature.places), known)
  elseif next(named) then
    count = #signature.places + 1
    list[count] = named
  end
  list.n = count
  return list
end

--- Returns all that the function does.
---@param name string such as "im.sweep", or "link:with" for a method of `owner`
---@param code function|table
---@param owner any
---@param call PythonCall
---@return table as table.pack makes it
function calls.make(name, code, owner, call)
  local signature = catalogue.signature(name, code --[[@as function]])
  local rest, named = name_arguments(signature, call), call.keywords
  local changed = places.to_imlab(name, named)
  local list = FORMS[name] and { rest, named, n = 2 }
    or signature.is_table and { one_table(rest, named), n = 1 }
    or in_order(signature, named, rest)
  code = FORMS[name] or name == "im.batches" and batches or code
  if owner ~= nil then list = table.pack(owner, table.unpack(list, 1, list.n)) end
  local returned = table.pack(pcall(code --[[@as function]], table.unpack(list, 1, list.n)))
  if not returned[1] then error(places.refusal(tostring(returned[2]), changed), 0) end
  return table.pack(table.unpack(returned, 2, returned.n))
end

return calls
