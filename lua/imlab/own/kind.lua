-- A kind of users' code, such as detectors or stages. What does not depend on the kind is here:
-- loading a Lua function, a Python or Octave file or a shared object, names, options and
-- fingerprints.
local native = require "imlab.native"
local check = require "imlab.util.check"
local options = require "imlab.own.options"
local own_code = require "imlab.own.code"
local traceback = require "imlab.workbench.traceback"
local value = require "imlab.util.value"

local kind = { keys = { "options", "parallel" } }

---@class OwnKind
---@field name string as in im.detector
---@field entry string the function that a file defines. A shared object puts "imlab_" in front.
---@field arguments string that function's, for errors
---@field check_name fun(name: string) refuses the names that are taken
---@field bind fun(program: Program, holder: {link: Link}): table what native.link takes
---@field named table<string, any>? where to keep them by name
---@field older_fingerprint (fun(code: function): string)? as results of version 1 have it
---@field use string? the parameters that take it, unless they have the kind's name

--- Exactly one of `code`, `process` and `plugin` is set.
---@class Program: Code
---@field process Process?
---@field plugin userdata?
---@field reload (fun(with: Options): Program)? for a plugin, which keeps its options itself
---@field is_missing boolean? its fingerprint is a file's, which covers the options already
---@field older_fingerprint string?

---@class OwnState
---@field name string
---@field program Program
---@field options Options
---@field is_parallel boolean? a sweep may run it on several cores

---@param description OwnKind
---@param path string
---@param given Options
---@return Program
local function open_file(description, path, given)
  local Process = require "imlab.own.process"
  local language = Process.LANGUAGES[(path:match("%.(%w+)$") or ""):lower()]
  if language then
    local process = Process.new(path, language, description)
    process:start()
    return { process = process }
  end
  path = path:find("/") and path or "./" .. path
  local content = native.read(path, 64)
  ---@param with Options
  ---@return Program
  local function reload(with)
    local entry = "imlab_" .. description.entry
    local plugin = native.plugin(path, content, description.name, entry, options.listed(with))
    return { fingerprint = native.hash(content), plugin = plugin, reload = reload }
  end
  return reload(given)
end

---@param description OwnKind
---@param code any
---@param given Options
---@return Program
local function load_program(description, code, given)
  if type(code) == "string" then return open_file(description, traceback.locate(code), given) end
  if type(code) ~= "function" then
    local allowed = "a function(%s), or the path of a .py file, a .m file or a shared object"
    check.refuse("the " .. description.name, code, allowed:format(description.arguments))
  end
  if own_code.outside[code] then return { process = own_code.outside[code](description) } end
  local older = description.older_fingerprint
  return { code = code, drift = {}, older_fingerprint = older and older(code) }
end

---@param state OwnState
---@param of_code string
---@return string
local function with_options(state, of_code)
  return state.program.is_missing and of_code or options.fingerprint(of_code, state.options)
end

---@param program Program
---@return string
local function code_fingerprint(program)
  return program.process and program.process:fingerprint() or own_code.fingerprint(program)
end

--- A hash that changes whenever the code may answer differently.
---@param state OwnState
---@return string
local function fingerprint(state) return with_options(state, code_fingerprint(state.program)) end

---@param state OwnState
---@param wanted string
---@return boolean
local function has_fingerprint(state, wanted)
  return state.program.older_fingerprint == wanted and not next(state.options)
    or fingerprint(state) == wanted
end

---@param state OwnState
---@return table
local function identity(state)
  local program = state.program
  return {
    program.process and program.process:fingerprint() or program.fingerprint or program.code,
    next(state.options) and state.options or nil,
  }
end

--- The same code with other options.
---@param state OwnState
---@param given Options
---@return OwnState
local function variant(state, given)
  local reload = state.program.reload
  local program = reload and reload(given) or state.program
  return { name = state.name, program = program, options = given, is_parallel = state.is_parallel }
end

---@param program Program
---@return string
local function language_of(program)
  return program.process and program.process.origin or program.plugin and "C" or "Lua"
end

--- The class of one kind. Its functions take its values.
---@class OwnClass: Class
---@field named table<string, any> what links can ask for by name
---@field make fun(name: any, code: any, settings: any): table
---@field by_name fun(wish: table): table from {name=, options=}
---@field with_option fun(own: any, name: string, given: any): table the same code, with one changed
---@field title fun(own: any): string its name, with its options
---@field program fun(own: any): Program
---@field same fun(a: any, b: any): boolean
---@field watch fun(own: any): string, function? as code.watch
---@field binding fun(own: any, holder: {link: Link}): table
---@field to_plain fun(own: any): table
---@field from_plain fun(plain: table): table

---@param description OwnKind
---@param name any
---@return string
local function checked_name(description, name)
  description.check_name(own_code.check_name(description.name, name))
  return name
end

--- Stands in for code that a file names, and that is not defined here.
---@param description OwnKind
---@param plain table
---@return Program
local function missing_program(description, plain)
  local advice = "its code is not in the file; define it with im.%s, then %s"
  local step = description.use and "give it to link:with"
    or ('use link:with{%s="%s"}'):format(description.name, plain.name)
  return {
    is_missing = true,
    fingerprint = plain.fingerprint,
    code = function(_, _, _, _, _) check.fail(advice, description.name, step) end,
  }
end

--- Of code, a file keeps only the name, the options and the fingerprint.
---@param class OwnClass
---@param description OwnKind
local function add_saving(class, description)
  function class.to_plain(own)
    local state = class.state(own)
    local given = next(state.options) and options.copy(state.options) or nil
    return { name = state.name, fingerprint = fingerprint(state), options = given }
  end

  function class.from_plain(plain)
    local wanted, given = check.text("fingerprint", plain.fingerprint), options.check(plain.options)
    local known = class.named[checked_name(description, plain.name)]
    if known and has_fingerprint(class.state(known), wanted) then return known end
    if
      known
      and has_fingerprint(
        { name = plain.name, program = class.program(known), options = given },
        wanted
      )
    then
      return class.new(variant(class.state(known), given))
    end
    return class.new {
      name = plain.name,
      program = missing_program(description, plain),
      options = given,
    }
  end

  function class.same(a, b)
    local first, second = class.state(a), class.state(b)
    return first == second
      or first.name == second.name
        and (has_fingerprint(first, fingerprint(second)) or has_fingerprint(
          second,
          fingerprint(first)
        ))
  end

  function class.watch(own)
    local state = class.state(own)
    if state.program.process then return fingerprint(state) end
    local of_code, finish = own_code.watch(state.program)
    return with_options(state, of_code), finish
  end
end

---@param class OwnClass
---@param description OwnKind
local function add_making(class, description)
  --- A third argument that is no table is passed over: `require` and `gsub` return one more value.
  function class.make(name, code, settings)
    settings = type(settings) == "table" and settings or nil
    settings = check.options("im." .. description.name, settings, kind.keys)
    local state =
      { name = checked_name(description, name), options = options.check(settings.options) }
    state.is_parallel = check.flag("parallel", settings.parallel)
    if state.is_parallel and own_code.outside[code] then
      check.fail(
        "parallel needs a copy of the code for each core, and a function of the running program "
          .. "has none; put it in a .py file, and give that file's path"
      )
    end
    state.program = load_program(description, code, state.options)
    local replaced = class.named[name] and class.program(class.named[name]).process
    if replaced then replaced:stop() end -- a link that still has it starts it again
    class.named[name] = class.new(state)
    return class.named[name]
  end

  function class.by_name(wish)
    check.options("a " .. description.name .. " by name", wish, { "name", "options" })
    if not class.named[wish.name] then
      check.refuse("name", wish.name, "one that im." .. description.name .. " has defined")
    end
    return class.new(variant(class.state(class.named[wish.name]), options.check(wish.options)))
  end
end

--- The `check_name` of a kind whose parameter also has built-in choices.
---@param key string
---@return fun(name: string)
function kind.refusing_built_in(key)
  return function(name)
    for _, parameter in ipairs(native.parameters) do
      if parameter.key == key and parameter.kinds[name:lower():gsub("[-_]", "")] then
        check.fail('"%s" is a built-in %s; choose another name', name, key)
      end
    end
  end
end

---@param description OwnKind
---@return OwnClass
function kind.define(description)
  local class = value.class(description.name) --[[@as OwnClass]]
  value.expose(class, { "name" })
  class.named, class.identity = description.named or {}, identity
  add_making(class, description)
  add_saving(class, description)

  function class.fields.options(state) return options.copy(state.options) end

  function class.with_option(own, name, given)
    local changed = own.options
    changed[name] = given
    return class.new(variant(class.state(own), options.check(changed)))
  end

  function class.title(own) return options.title(own.name, class.state(own).options) end

  function class.program(own) return class.state(own).program end

  function class.binding(own, holder)
    local binding = description.bind(class.program(own), holder)
    binding.name, binding.title = own.name, class.title(own)
    return binding
  end

  function class.show(state)
    local shown = ('%s "%s", written in %s'):format(
      description.name,
      options.title(state.name, state.options),
      language_of(state.program)
    )
    return description.use and shown .. ", for " .. description.use or shown
  end

  return class
end

return kind
