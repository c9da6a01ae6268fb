-- Users' estimators: code that finds H from a frame's pilots or training.
local native = require "imlab.native"
local check = require "imlab.util.check"
local kind = require "imlab.own.kind"
local own_code = require "imlab.own.code"
local text = require "imlab.util.text"

---@param code function
---@param link Link
---@param request {y: Array, pilots: Array, n0: number}
---@return any h
---@return any variance
local function run_function(code, link, request)
  local answer = own_code.call(code, request.y, request.pilots, request.n0, link)
  if native.is_array(answer) or check.is_plain(answer) and answer[1] then return answer end
  if not check.is_plain(answer) or answer.h == nil then
    check.fail(
      "it returned %s; expected h[s][k][r][t], or a table with h and variance",
      check.is_plain(answer) and "a table without h" or check.describe(answer)
    )
  end
  check.options("the answer", answer, { "h", "variance" })
  return answer.h, answer.variance
end

---@param program Program
---@param link Link
---@param request {y: Array, pilots: Array, n0: number}
---@return any h
---@return any variance
local function run(program, link, request)
  if program.code then return run_function(program.code, link, request) end
  if program.process then
    local answer = program.process:run(request, link, require("imlab.own.batch").link_fields)
    return answer["answer.h"], answer["answer.variance"]
  end
  local handle = require("imlab.values.link").state(link).handle
  local h, variance =
    native.run_estimator(program.plugin, handle, request.y, request.pilots, request.n0)
  return h, variance:norm() ~= 0 and variance or nil
end

--- What native.link takes. `holder.link` must be the link by the time that the estimator runs.
---@param program Program
---@param holder {link: Link}
---@return table
local function bind(program, holder)
  local has_warned = false
  ---@param y Array
  ---@param pilots Array
  ---@param n0 number
  ---@return any h
  ---@return any variance
  local function adapter(y, pilots, n0)
    local link = holder.link
    local h, variance = run(program, link, { y = y, pilots = pilots, n0 = n0 })
    if
      variance == nil
      and link.code ~= "none"
      and link.receiver_noise == "total"
      and not has_warned
    then
      has_warned = true
      text.warn(
        'warning: estimator "%s" gives no variance, so the decoder takes its H for exact; '
          .. "return h and variance",
        link.estimator
      )
    end
    return h, variance == nil and 0 or variance
  end
  return { adapter = adapter, place = program.code and own_code.place(program.code) }
end

return kind.define {
  name = "estimator",
  entry = "estimate",
  arguments = "y, pilots, n0, link",
  check_name = kind.refusing_built_in "estimator",
  bind = bind,
}
