-- Users' stages: a Lua function on the sent or the received samples.
local native = require "imlab.native"
local check = require "imlab.util.check"
local own_code = require "imlab.own.code"
local value = require "imlab.util.value"

local Stage = value.class("stage")
value.expose(Stage, { "name" })

--- The stages that links can ask for by name.
---@type table<string, Stage>
Stage.named = {}

---@param name string
---@param code function
---@return Stage
function Stage.make(name, code)
  if own_code.check_name("stage", name):lower() == "none" then
    check.fail('"none" stands for no stage; choose another name')
  elseif type(code) ~= "function" then
    check.refuse("the stage", code, "a function(samples, random, n0, link)")
  end
  Stage.named[name] = Stage.new { name = name, code = code, drift = {} }
  return Stage.named[name]
end

---@param stage Stage
---@return string
function Stage.fingerprint(stage) return own_code.fingerprint(Stage.state(stage)) end

--- As code.watch.
---@param stage Stage
---@return string
---@return function?
function Stage.watch(stage) return own_code.watch(Stage.state(stage)) end

--- The stage that a saved file names. If it is not defined here, one that says so when run.
---@param name string
---@param fingerprint string
---@return Stage
function Stage.saved(name, fingerprint)
  local known = Stage.named[own_code.check_name("stage", name)]
  if known and Stage.fingerprint(known) == fingerprint then return known end
  return Stage.new {
    name = name,
    fingerprint = fingerprint,
    code = function()
      check.fail("its code is not in the file; define it with im.stage, then give it to link:with")
    end,
  }
end

--- A stream whose values follow from the seed, the frame, the side and the order of the calls.
---@param side integer
---@param seed integer
---@param index integer
---@return {normal: function, uniform: function}
local function random_stream(side, seed, index)
  local stream, calls = {}, -1
  for name, is_normal in pairs { normal = true, uniform = false } do
    stream[name] = function(...)
      if rawequal((...), stream) then
        check.fail("call it with a dot, as in random.%s(2, 8)", name)
      end
      calls = calls + 1
      return native.stage_draws(side, seed, index, calls, is_normal, ...)
    end
  end
  return stream
end

--- What native.link takes. `holder.link` must be the link by the time that the stage runs.
---@param stage Stage
---@param holder {link: Link}
---@return table
function Stage.binding(stage, holder)
  local state = Stage.state(stage)
  ---@param samples Array
  ---@param n0 number
  ---@param ... integer the side, the seed and the frame
  ---@return Array|table
  local function adapter(samples, n0, ...)
    local answer = own_code.call(state.code, samples, random_stream(...), n0, holder.link)
    if not native.is_array(answer) and not check.is_plain(answer) then
      check.fail(
        "it returned %s; expected the samples, in the shape that they came in",
        check.describe(answer)
      )
    end
    return answer
  end
  return { name = state.name, adapter = adapter, place = own_code.place(state.code) }
end

---@param state table
---@return table
function Stage.identity(state) return { state.fingerprint or state.code } end

---@param state table
---@return string
function Stage.show(state) return ('stage "%s", for tx_stage or rx_stage'):format(state.name) end

return Stage
