-- Users' stages: code that changes the sent or the received samples.
local native = require "imlab.native"
local check = require "imlab.util.check"
local kind = require "imlab.own.kind"
local own_code = require "imlab.own.code"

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

--- Has a process run a frame. It asks for its random values as it needs them.
---@param process Process
---@param link Link
---@param request {samples: Array, n0: number}
---@param random table<string, function>
---@return Array
local function run_in_process(process, link, request, random)
  ---@param wish {draw: string, count: Array}
  ---@return table
  local function draw(wish) return { values = random[wish.draw](wish.count:sum()) } end
  return process:run(request, link, require("imlab.own.batch").link_fields, draw)["answer.samples"]
end

--- What native.link takes. `holder.link` must be the link by the time that the stage runs.
---@param program Program
---@param holder {link: Link}
---@return table
local function bind(program, holder)
  ---@param samples Array
  ---@param n0 number
  ---@param ... integer the side, the seed and the frame
  ---@return Array|table
  local function adapter(samples, n0, ...)
    if program.plugin then return native.run_stage(program.plugin, samples, n0, ...) end
    if program.process then
      local request = { samples = samples, n0 = n0 }
      return run_in_process(program.process, holder.link, request, random_stream(...))
    end
    local answer = own_code.call(program.code, samples, random_stream(...), n0, holder.link)
    if not native.is_array(answer) and not check.is_plain(answer) then
      check.fail(
        "it returned %s; expected the samples, in the shape that they came in",
        check.describe(answer)
      )
    end
    return answer
  end
  return { adapter = adapter, place = program.code and own_code.place(program.code) }
end

return kind.define {
  name = "stage",
  entry = "stage",
  arguments = "samples, random, n0, link",
  use = "tx_stage or rx_stage",
  check_name = function(name)
    if name:lower() == "none" then check.fail('"none" stands for no stage; choose another name') end
  end,
  bind = bind,
}
